import { page } from "fresh";
import { listStart } from "@/components/list/list_start.ts";
import { Banner } from "@/components/mirror/banner.tsx";
import { LinkButton } from "@/components/ui/button.tsx";
import { PLUS, UPLOAD } from "@/components/ui/icons.ts";
import { PageHeader } from "@/components/ui/page_header.tsx";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import { ExportSlot } from "@/components/users/export_slot.tsx";
import { FilterBar } from "@/components/users/filters/filter_bar.tsx";
import { PlainFilterBar } from "@/components/users/filters/filter_slot.tsx";
import { readCounts } from "@/components/users/filters/read_counts.ts";
import UserList from "@/islands/user_list.tsx";
import { hasRole, holdsTenant } from "@/lib/access/scope.ts";
import { parseQuery } from "@/lib/base/parse.ts";
import { type ListStart, searchInstead } from "@/lib/browser/paged_list.ts";
import { unpagedQuery, USER_PARAMS } from "@/lib/browser/params.ts";
import { define } from "@/lib/http/define.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";
import { suggestionMessages } from "@/lib/i18n/suggestion.ts";
import { usersMessages } from "@/lib/i18n/users.ts";
import { tenantRef } from "@/lib/tenants/directory/tree.ts";
import type { SearchPage } from "@/lib/users/read/item.ts";
import { listQuerySchema } from "@/lib/users/read/list_query.ts";
import { roleForBulk } from "@/lib/users/write/bulk.ts";

export const handler = define.handlers({
  async GET({ url, state: { services, requester: { scope, identity } } }) {
    const inUse = services.mirror.fieldsInUse();
    const read = (params: URLSearchParams): Promise<ListStart<SearchPage>> =>
      listStart(params, USER_PARAMS, () => {
        const query = { ...parseQuery(listQuerySchema, params), facets: false };
        return services.search.list(query, scope, identity.id);
      });
    let start = await read(url.searchParams);
    const search = start.page && searchInstead(start.page);
    if (search) {
      const shown = await read(new URLSearchParams({ ...start.params, search }));
      start = { ...shown, params: start.params, shownParams: shown.params, replaced: start.page! };
    }
    // The rows wait for counts only when a browser without JavaScript opens the filter panel.
    const counts = url.searchParams.get("facets") === "true"
      ? await readCounts(services.users, scope, start.shownParams ?? start.params)
      : null;
    const report = start.page ?? await services.sources.report(scope);
    const named = scope.tree.bySlug(start.params.tenantSlug ?? "");
    const tenant = named && holdsTenant(scope, named.id) ? tenantRef(named) : null;
    return page({ start, report, tenant, counts, fieldsInUse: await inUse }, {
      status: start.failure?.status,
    });
  },
});

export default define.page<typeof handler>(({ req, state, data }) => {
  const { start, report, tenant, counts, fieldsInUse } = data;
  const locale = localeOf(req);
  const t = usersMessages[locale];
  const tenantsEnabled = state.services.tenants.enabled;
  const { scope } = state.requester;
  const isAdmin = hasRole(scope, "admin");
  const bulkActions = (["status", "tenant", "end_sessions"] as const)
    .filter((action) =>
      hasRole(scope, roleForBulk(action)) && (tenantsEnabled || action !== "tenant")
    );
  const query = unpagedQuery(start.shownParams ?? start.params);
  const params = { ...start.params, facets: counts ? "true" : "" };
  const filterBar = <FilterBar {...{ ...counts, locale, params }} open={counts !== null} />;
  return (
    <>
      <Stylesheet name="list" />
      <PageHeader title={t.title}>
        <ExportSlot {...{ locale, query }} />
        {isAdmin && (
          <>
            <LinkButton href="/admin/users/import" icon={UPLOAD}>{t.import}</LinkButton>
            <LinkButton href="/admin/users/new" icon={PLUS} variant="primary">
              {t.newUser}
            </LinkButton>
          </>
        )}
      </PageHeader>
      <Banner locale={locale} scope={scope} report={report} />
      <PlainFilterBar.Provider value={filterBar}>
        <UserList
          {...{ locale, start, tenantsEnabled, tenant, fieldsInUse, bulkActions }}
          adminId={state.requester.identity.id}
          searchNotes={suggestionMessages[locale]}
        />
      </PlainFilterBar.Provider>
      {/* Only the bulk actions need it, so the rows do not wait for it. */}
      <Stylesheet name="choices" />
    </>
  );
});
