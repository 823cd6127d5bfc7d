import { page } from "fresh";
import { listStart } from "@/components/list/list_start.ts";
import { Banner } from "@/components/mirror/banner.tsx";
import { Icon } from "@/components/ui/icon.tsx";
import { LIST, TREE } from "@/components/ui/icons.ts";
import { PageHeader } from "@/components/ui/page_header.tsx";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import TenantList from "@/islands/tenant_list.tsx";
import TenantTree from "@/islands/tenant_tree.tsx";
import { AppError } from "@/lib/base/errors.ts";
import { parseQuery } from "@/lib/base/parse.ts";
import { PAGING_PARAMS } from "@/lib/browser/params.ts";
import { define } from "@/lib/http/define.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";
import { tenantsMessages } from "@/lib/i18n/tenants.ts";
import { listTenants, tenantQuerySchema } from "@/lib/tenants/list.ts";

export const handler = define.handlers({
  async GET({ url, state: { services, requester: { scope } } }) {
    if (!services.tenants.enabled) {
      throw new AppError(404, "not_found", "no tenant directory is configured");
    }
    const isTree = url.searchParams.get("view") === "tree";
    const query = isTree ? new URLSearchParams({ roots: "true" }) : url.searchParams;
    const start = await listStart(
      query,
      [...PAGING_PARAMS, "parentSlug", "roots"],
      () => listTenants(services, parseQuery(tenantQuerySchema, query), scope),
    );
    const report = start.page ?? await services.sources.report(scope);
    return page({ start, report, isTree }, { status: start.failure?.status });
  },
});

export default define.page<typeof handler>(({ req, state, data: { start, report, isTree } }) => {
  const locale = localeOf(req);
  const t = tenantsMessages[locale];
  const View = isTree && start.page?.total !== 0 ? TenantTree : TenantList;
  return (
    <>
      <Stylesheet name="list" />
      <Stylesheet name="tenants" />
      <PageHeader title={t.title}>
        <div class="segmented with-js" role="group" aria-label={t.view}>
          <a href="/admin/tenants" aria-current={isTree ? "false" : "true"}>
            <Icon path={LIST} />
            {t.list}
          </a>
          <a href="/admin/tenants?view=tree" aria-current={isTree ? "true" : "false"}>
            <Icon path={TREE} />
            {t.tree}
          </a>
        </div>
      </PageHeader>
      <Banner locale={locale} scope={state.requester.scope} report={report} />
      <View locale={locale} start={start} />
    </>
  );
});
