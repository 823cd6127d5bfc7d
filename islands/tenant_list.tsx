import type { JSX } from "preact";
import { Highlighted } from "@/components/list/highlighted.tsx";
import { ListTable } from "@/components/list/list_table.tsx";
import { SearchForm } from "@/components/list/search_form.tsx";
import { SortHeader } from "@/components/list/sort_header.tsx";
import { CountCells, CountHeadings, usersHref } from "@/components/tenants/count_cells.tsx";
import { EmptyState } from "@/components/ui/empty_state.tsx";
import { Icon } from "@/components/ui/icon.tsx";
import { BUILDING } from "@/components/ui/icons.ts";
import type { ListStart } from "@/lib/browser/paged_list.ts";
import { useListPage } from "@/lib/browser/use_list_page.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { tenantsMessages } from "@/lib/i18n/tenants.ts";
import type { TenantItem, TenantPage } from "@/lib/tenants/list.ts";
import { parseSearch } from "@/lib/users/search/match.ts";

export default function TenantList(
  { locale, start }: { locale: Locale; start: ListStart<TenantPage> },
): JSX.Element {
  const t = tenantsMessages[locale];
  const page = useListPage("/admin/tenants", start);
  const total = page.list.page.value?.total;
  const terms = parseSearch(page.list.shownParams.value.search ?? "");

  const row = (tenant: TenantItem, index: number): JSX.Element => (
    <tr key={tenant.id} data-tenant-id={tenant.id} aria-rowindex={index}>
      <td class="col-name">
        <div class="identity">
          <span class="tenant-icon">
            <Icon path={BUILDING} />
          </span>
          <div>
            <a class="row-link" href={usersHref(tenant, true)}>
              <Highlighted text={tenant.name} terms={terms} kind="name" />
            </a>
            <small>{tenant.path.join(" / ")}</small>
          </div>
        </div>
      </td>
      <td class="col-slug">
        <Highlighted text={tenant.slug} terms={terms} />
      </td>
      <CountCells tenant={tenant} locale={locale} />
    </tr>
  );

  return (
    <div class="list">
      <SearchForm page={page} locale={locale} label={t.searchLabel} placeholder={t.searchHint}>
        <p class="total" role="status" data-total={total}>
          {total !== undefined && t.count(formatNumber(locale, total))}
        </p>
      </SearchForm>
      <ListTable
        page={page}
        locale={locale}
        label={t.title}
        class="tenant-table"
        filters={["search", "parentSlug", "roots"]}
        empty={<EmptyState icon={BUILDING} title={t.empty}>{t.emptyAdvice}</EmptyState>}
        row={row}
        head={
          <>
            <SortHeader page={page} sort="name" label={t.name} isDefault />
            <SortHeader page={page} sort="slug" label={t.slug} />
            <CountHeadings locale={locale} />
          </>
        }
      />
    </div>
  );
}
