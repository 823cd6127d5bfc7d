import { parseQuery } from "@/lib/base/parse.ts";
import { define } from "@/lib/http/define.ts";
import { listTenants, tenantQuerySchema } from "@/lib/tenants/list.ts";

export const handler = define.handlers({
  async GET({ url, state: { services, requester } }) {
    const query = parseQuery(tenantQuerySchema, url.searchParams);
    return Response.json(await listTenants(services, query, requester.scope));
  },
});
