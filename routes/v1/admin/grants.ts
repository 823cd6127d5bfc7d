import { actorOf } from "@/lib/access/access.ts";
import { addGrant, grantRequestSchema, removeGrant } from "@/lib/access/grants/change.ts";
import { grantQuerySchema, listGrants } from "@/lib/access/grants/list.ts";
import { parseQuery } from "@/lib/base/parse.ts";
import { readWrite } from "@/lib/http/body.ts";
import { define } from "@/lib/http/define.ts";

export const handler = define.handlers({
  async GET({ url, state: { services, requester } }) {
    const query = parseQuery(grantQuerySchema, url.searchParams);
    return Response.json(await listGrants(services, requester.scope, query));
  },

  async POST(ctx) {
    const { services, requester } = ctx.state;
    const grant = await readWrite(ctx, "grant.add", grantRequestSchema);
    const isNew = await addGrant(services, actorOf(requester), grant);
    return Response.json({ ...grant, tenantSlug: grant.tenantSlug ?? null }, {
      status: isNew ? 201 : 200,
    });
  },

  async DELETE({ url, state: { services, requester } }) {
    const grant = parseQuery(grantRequestSchema, url.searchParams);
    await removeGrant(services, actorOf(requester), grant);
    return new Response(null, { status: 204 });
  },
});
