import type { JSX } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { EmptyState } from "@/components/ui/empty_state.tsx";
import { Icon } from "@/components/ui/icon.tsx";
import { SEARCH } from "@/components/ui/icons.ts";
import { MAX_SEARCH_LENGTH } from "@/lib/base/paging/limits.ts";
import { compareMessages } from "@/lib/i18n/compare.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import { matches, parseSearch, searchText } from "@/lib/users/search/match.ts";
import type { Look, ShownRow } from "./look.ts";
import { RowTable } from "./row_table.tsx";

const PAGE_SIZE = 50;

/** Filters, searches and pages a report's rows, all of which the browser already has. */
export function RowBrowser<AnyRow extends ShownRow>(
  { rows: all, look }: { rows: AnyRow[]; look: Look<AnyRow> },
): JSX.Element {
  const t = compareMessages[look.locale];
  const [{ kind, search, start }, setView] = useState(() => {
    const asked = new URLSearchParams(location.search).get("kind");
    return { kind: look.kinds.find((kind) => kind === asked) ?? "", search: "", start: 0 };
  });
  const top = useRef<HTMLDivElement>(null);

  const sorted = useMemo(() => {
    const { compare } = new Intl.Collator(look.locale);
    const rank = (row: AnyRow): number => look.kinds.indexOf(row.kind);
    return all.toSorted((a, b) => rank(a) - rank(b) || compare(a.name, b.name)).map((row) => {
      const others = [
        row.email,
        row.copyId ?? "",
        ...row.differences.map(({ copy }) => copy ?? ""),
      ];
      return { row, text: searchText({ name: row.name, others, phoneDigits: [] }) };
    });
  }, [all]);
  const rows = useMemo(() => {
    const terms = parseSearch(search);
    return sorted.filter(({ row, text }) =>
      (!kind || row.kind === kind) && matches(row.id, text, terms)
    ).map(({ row }) => row);
  }, [sorted, kind, search]);

  function filter(kind: string, search: string): void {
    const url = new URL(location.href);
    if (kind) url.searchParams.set("kind", kind);
    else url.searchParams.delete("kind");
    if (url.href !== location.href) history.replaceState(history.state, "", url);
    setView({ kind, search, start: 0 });
  }
  function turnTo(start: number): void {
    setView({ kind, search, start });
    top.current?.scrollIntoView({ block: "nearest" });
  }
  const end = Math.min(start + PAGE_SIZE, rows.length);
  const number = (value: number): string => formatNumber(look.locale, value);

  return (
    <>
      <div class="compare-toolbar" ref={top}>
        <div class="compare-search">
          <Icon path={SEARCH} />
          <input
            class="input"
            type="search"
            aria-label={t.search}
            placeholder={t.search}
            maxLength={MAX_SEARCH_LENGTH}
            value={search}
            onInput={({ currentTarget }) => filter(kind, currentTarget.value)}
          />
        </div>
        <div class="segmented" role="group" aria-label={t.result}>
          {(["", ...look.kinds] as const).map((one) => (
            <button
              key={one}
              type="button"
              aria-pressed={one === kind}
              onClick={() => filter(one, search)}
            >
              {one ? t.kinds[one] : t.all}
            </button>
          ))}
        </div>
      </div>
      <section class="card compare-rows">
        {rows.length > 0
          ? <RowTable rows={rows} page={rows.slice(start, end)} look={look} />
          : (
            <EmptyState
              icon={SEARCH}
              title={t.noMatch}
              actions={<Button onClick={() => filter("", "")}>{t.clearFilters}</Button>}
            />
          )}
        <footer hidden={rows.length === 0}>
          <span class="muted" role="status">
            {t.range(number(start + 1), number(end), number(rows.length))}
          </span>
          {rows.length > PAGE_SIZE && (
            <div class="cluster">
              <Button small disabled={start === 0} onClick={() => turnTo(start - PAGE_SIZE)}>
                {t.previous}
              </Button>
              <Button small disabled={end === rows.length} onClick={() => turnTo(end)}>
                {t.next}
              </Button>
            </div>
          )}
        </footer>
      </section>
    </>
  );
}
