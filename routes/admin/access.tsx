import { page } from "fresh";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import AccessList from "@/islands/access_list.tsx";
import { grantQuerySchema, listGrants, visibleHolders } from "@/lib/access/grants/list.ts";
import { isGlobal, tenantInScope } from "@/lib/access/scope.ts";
import { parseQuery } from "@/lib/base/parse.ts";
import { pickParams } from "@/lib/browser/params.ts";
import { define } from "@/lib/http/define.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";
import { tenantRef } from "@/lib/tenants/directory/tree.ts";
import { labelOf } from "@/lib/users/model/summary.ts";

export const handler = define.handlers({
  async GET({ url, state: { services, requester: { scope } } }) {
    const query = parseQuery(grantQuerySchema, url.searchParams);
    const first = await listGrants(services, scope, query);
    const { userId: id, tenantSlug } = query;
    const holder = id && (await visibleHolders(services, scope, [id])).get(id);
    const user = holder ? { id, ...holder } : null;
    const tenant = tenantSlug ? tenantRef(tenantInScope(scope, tenantSlug)) : null;
    return page({
      first,
      params: pickParams(url.searchParams, ["userId", "tenantSlug"]),
      onlyFor: user ? labelOf(user) : tenant?.name ?? id ?? null,
      choices: {
        user,
        tenant,
        mayGrantGlobally: isGlobal(scope),
        tenantsEnabled: services.tenants.enabled,
      },
    });
  },
});

export default define.page<typeof handler>((
  { req, data, state: { services: { keto }, requester } },
) => (
  <>
    <Stylesheet name="access" />
    <Stylesheet name="choices" />
    <AccessList
      {...data}
      locale={localeOf(req)}
      requesterId={requester.identity.id}
      limitation={!keto ? "withoutKeto" : keto.canWrite ? null : "readOnly"}
    />
  </>
));
