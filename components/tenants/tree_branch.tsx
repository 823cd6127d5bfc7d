import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { CHEVRON_DOWN, CHEVRON_RIGHT } from "@/components/ui/icons.ts";
import { onMirrorReady } from "@/lib/browser/mirror.ts";
import { type ListStart, PagedList } from "@/lib/browser/paged_list.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { explainStatus } from "@/lib/i18n/errors.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { tenantsMessages } from "@/lib/i18n/tenants.ts";
import type { TenantItem, TenantPage } from "@/lib/tenants/list.ts";
import { CountCells, usersHref } from "./count_cells.tsx";

interface Level {
  locale: Locale;
  depth: number;
}

function Indent({ depth }: { depth: number }): JSX.Element {
  return (
    <>{Array.from({ length: depth }, (_, level) => <span key={level} class="tree-indent" />)}</>
  );
}

function TreeNode(
  { tenant, locale, depth, startsOpen }: Level & { tenant: TenantItem; startsOpen: boolean },
): JSX.Element {
  const [open, setOpen] = useState(false);
  const hasChildren = tenant.childCount > 0;
  useEffect(() => setOpen(startsOpen && hasChildren), []);
  const children = { params: { parentSlug: tenant.slug }, page: null, failure: null };
  return (
    <>
      <tr data-tenant-id={tenant.id}>
        <td class="col-name">
          <div class="tree-cell">
            <Indent depth={depth} />
            <span class="tree-toggle">
              {hasChildren && (
                <Button
                  small
                  variant="ghost"
                  icon={open ? CHEVRON_DOWN : CHEVRON_RIGHT}
                  aria-label={tenantsMessages[locale].childrenOf(tenant.name)}
                  aria-expanded={open}
                  onClick={() => setOpen(!open)}
                />
              )}
            </span>
            <a class="row-link truncate" href={usersHref(tenant, true)}>{tenant.name}</a>
          </div>
        </td>
        <td class="col-slug">{tenant.slug}</td>
        <CountCells tenant={tenant} locale={locale} />
      </tr>
      {open && <TreeBranch start={children} locale={locale} depth={depth + 1} />}
    </>
  );
}

/** The rows of one tenant's children, or of the roots, fetched a page at a time once shown. */
export function TreeBranch(
  { start, locale, depth }: Level & { start: ListStart<TenantPage> },
): JSX.Element {
  const list = useMemo(() => new PagedList("/v1/admin/tenants", start), []);
  const tenants = list.items.value;
  const failure = list.failure.value;
  const loading = list.loading.value;
  const common = commonMessages[locale];

  // Counted when the effect runs: a quick reply can arrive between a render and its effect.
  useEffect(() => list.need(0, list.items.value.length - 1), [list.chunks.value, loading]);
  useEffect(() => onMirrorReady(() => list.reload()), []);

  return (
    <>
      {tenants.map((tenant) => (
        <TreeNode
          key={tenant.id}
          {...{ tenant, locale, depth }}
          startsOpen={depth === 0 && tenants.length === 1}
        />
      ))}
      {(failure || list.nextCursor.value !== null) && (
        <tr>
          <td>
            <div class="tree-cell">
              <Indent depth={depth} />
              <span class="tree-toggle" />
              {failure && (
                <span role="alert">{explainStatus(locale, failure.status)[0]}&ensp;</span>
              )}
              <Button
                small
                busy={loading}
                onClick={() => failure ? list.reload() : list.need(0, Infinity)}
              >
                {failure
                  ? common.retry
                  : loading || tenants.length === 0
                  ? common.loading
                  : tenantsMessages[locale].more}
              </Button>
            </div>
          </td>
        </tr>
      )}
    </>
  );
}
