import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { Highlighted } from "@/components/list/highlighted.tsx";
import { Button } from "@/components/ui/button.tsx";
import { MAX_SEARCH_LENGTH } from "@/lib/base/paging/limits.ts";
import { PagedList } from "@/lib/browser/paged_list.ts";
import type { Params } from "@/lib/browser/params.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { explainStatus } from "@/lib/i18n/errors.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { usersMessages } from "@/lib/i18n/users.ts";
import type { Role } from "@/lib/ory/grant.ts";
import type { TenantItem, TenantPage } from "@/lib/tenants/list.ts";
import { parseSearch } from "@/lib/users/search/match.ts";

/** One picker is open at a time, so its list needs no id of its own. */
const ID = "tenant-options";
/** More options are fetched this close to the end of those loaded. */
const NEAR_END = { rows: 5, pixels: 200 };

/** A search box over the tenants in scope. It takes focus and starts loading when it appears. */
export function TenantOptions(
  { locale, needs, onPick }: { locale: Locale; needs?: Role; onPick(tenant: TenantItem): void },
): JSX.Element {
  const t = usersMessages[locale];
  const box = useRef<HTMLInputElement>(null);
  const params: Params = needs ? { role: needs } : {};
  const list = useMemo(
    () => new PagedList<TenantPage>("/v1/admin/tenants", { params, page: null, failure: null }),
    [],
  );
  const [active, setActive] = useState(0);
  const tenants = list.items.value;
  const failure = list.failure.value;
  const shown = list.shownParams.value;
  const terms = parseSearch(shown.search ?? "");

  useLayoutEffect(() => box.current?.focus(), []);
  useLayoutEffect(() => setActive(0), [shown]);
  useEffect(() => list.need(0, active + NEAR_END.rows), [active, list.chunks.value]);
  useEffect(() => {
    document.getElementById(`${ID}-${active}`)?.scrollIntoView({ block: "nearest" });
  }, [active, shown]);

  function onKeyDown(event: KeyboardEvent): void {
    if (!["ArrowDown", "ArrowUp", "Enter"].includes(event.key) || event.isComposing) return;
    event.preventDefault();
    const next = active + (event.key === "ArrowDown" ? 1 : -1);
    if (event.key !== "Enter") setActive(tenants[next] ? next : active);
    else if (tenants[active] && !list.replacing.value) onPick(tenants[active]);
  }

  function onScroll({ currentTarget: options }: { currentTarget: HTMLElement }): void {
    const below = options.scrollHeight - options.scrollTop - options.clientHeight;
    if (below < NEAR_END.pixels) list.need(0, Infinity);
  }

  return (
    <>
      <input
        ref={box}
        class="options-search"
        role="combobox"
        aria-label={t.findTenant}
        aria-expanded={tenants.length > 0}
        aria-controls={ID}
        aria-activedescendant={tenants[active] && `${ID}-${active}`}
        placeholder={t.findTenant}
        maxLength={MAX_SEARCH_LENGTH}
        autocomplete="off"
        onInput={(event) => list.setParams({ ...params, search: event.currentTarget.value.trim() })}
        onKeyDown={onKeyDown}
      />
      <ul
        id={ID}
        class="options"
        role="listbox"
        aria-label={t.tenant}
        hidden={tenants.length === 0}
        onScroll={onScroll}
      >
        {tenants.map((tenant, index) => (
          <li
            key={tenant.id}
            id={`${ID}-${index}`}
            role="option"
            aria-selected={index === active}
            onClick={() => onPick(tenant)}
          >
            <span>
              <Highlighted text={tenant.name} terms={terms} kind="name" />
            </span>
            <small>{tenant.path.join(" / ") || tenant.slug}</small>
          </li>
        ))}
      </ul>
      {failure
        ? (
          <p class="options-note" role="alert">
            {explainStatus(locale, failure.status)[0]}
            <Button small onClick={() => list.reload()}>{commonMessages[locale].retry}</Button>
          </p>
        )
        : tenants.length === 0 && (
          <p class="options-note" role="status">
            {list.page.value ? t.noTenant : commonMessages[locale].loading}
          </p>
        )}
    </>
  );
}
