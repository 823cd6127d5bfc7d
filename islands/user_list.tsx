import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { SearchForm } from "@/components/list/search_form.tsx";
import { BulkBar } from "@/components/users/bulk_bar.tsx";
import { FilterSlot } from "@/components/users/filters/filter_slot.tsx";
import { StatusFilter } from "@/components/users/status_filter.tsx";
import { TenantFilter } from "@/components/users/tenant_filter.tsx";
import { UserTable } from "@/components/users/user_table.tsx";
import type { BulkAction } from "@/lib/browser/bulk.ts";
import { listQuery } from "@/lib/browser/list_query.ts";
import type { ListStart } from "@/lib/browser/paged_list.ts";
import { unpagedQuery } from "@/lib/browser/params.ts";
import { clearSelection } from "@/lib/browser/selection.ts";
import { useListPage } from "@/lib/browser/use_list_page.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { suggestionMessages } from "@/lib/i18n/suggestion.ts";
import { usersMessages } from "@/lib/i18n/users.ts";
import type { TenantRef } from "@/lib/tenants/directory/tree.ts";
import type { FieldsInUse } from "@/lib/users/model/fields_in_use.ts";
import type { SearchPage, UserPage } from "@/lib/users/read/item.ts";

interface Props {
  locale: Locale;
  start: ListStart<SearchPage>;
  tenantsEnabled: boolean;
  tenant: TenantRef | null;
  fieldsInUse: FieldsInUse;
  /** Those that the requester's role allows. With none, rows cannot be selected. */
  bulkActions: BulkAction[];
  adminId: string;
  /** A prop, so that the page's script holds neither language. */
  searchNotes: typeof suggestionMessages.en;
}

function describeTotal(locale: Locale, { total, totalExact, identityTotal }: UserPage): string {
  const t = usersMessages[locale];
  const [matches, all] = [formatNumber(locale, total), formatNumber(locale, identityTotal)];
  if (!totalExact) return t.estimate(matches, all);
  return total === identityTotal ? t.count(all) : t.matches(matches, all);
}

export default function UserList(
  { locale, start, tenantsEnabled, tenant, fieldsInUse, bulkActions, adminId, searchNotes }: Props,
): JSX.Element {
  const t = usersMessages[locale];
  const page = useListPage("/admin/users", start);
  const reply = page.list.page.value;
  const replaced = page.list.replaced.value;

  useEffect(() =>
    page.list.shownParams.subscribe((params) => {
      listQuery.value = unpagedQuery(params);
    }), []);
  useEffect(clearSelection, [page.list.shownParams.value, reply === null]);

  return (
    <>
      {/* Before the rows, since Tab loads more of them and would never get past the last. */}
      <BulkBar locale={locale} actions={bulkActions} list={page.list} adminId={adminId} />
      <div class="list">
        <SearchForm page={page} locale={locale} label={t.searchLabel} placeholder={t.searchHint}>
          <div class="filters">
            <StatusFilter page={page} locale={locale} />
            {tenantsEnabled && <TenantFilter page={page} locale={locale} initial={tenant} />}
          </div>
          <p class="total" role="status" data-total={reply?.total}>
            {reply && describeTotal(locale, reply)}
          </p>
        </SearchForm>
        <FilterSlot page={page} locale={locale} />
        <p class="suggestion" role="status">
          {replaced?.suggestion &&
            searchNotes.before + replaced.suggestion.search + searchNotes.after}
          {replaced?.matchedId && searchNotes.matchedId}
          {(replaced ?? reply)?.lookUpSkipped && ` ${searchNotes.lookUpSkipped}`}
        </p>
        <UserTable
          page={page}
          locale={locale}
          showTenant={tenantsEnabled}
          fieldsInUse={fieldsInUse}
          selectable={bulkActions.length > 0}
        />
      </div>
    </>
  );
}
