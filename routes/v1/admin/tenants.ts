import { define } from "@/lib/http/define.ts";
import { parseQuery } from "@/lib/parse.ts";
import { listTenants, tenantQuerySchema } from "@/lib/users/tenant_list.ts";

export const handler = define.handlers({
  async GET({ url, state: { services, viewer } }) {
    const query = parseQuery(tenantQuerySchema, url.searchParams);
    return Response.json(await listTenants(services, query, viewer.scope));
  },
});
