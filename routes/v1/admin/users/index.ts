import { actorOf } from "@/lib/access/access.ts";
import { parseQuery } from "@/lib/base/parse.ts";
import { gzippedJson, jsonWithVersion, readWrite } from "@/lib/http/body.ts";
import { define } from "@/lib/http/define.ts";
import { ignoredParameters, listQuerySchema } from "@/lib/users/read/list_query.ts";
import { newUserSchema } from "@/lib/users/write/input.ts";
import { saveUser } from "@/lib/users/write/save_user.ts";

export const handler = define.handlers({
  async GET({ req, url, state: { services, requester } }) {
    const query = parseQuery(listQuerySchema, url.searchParams);
    const page = await services.search.list(query, requester.scope, requester.identity.id);
    return gzippedJson(req, { ...page, ignoredParameters: ignoredParameters(url.searchParams) });
  },

  async POST(ctx) {
    const { services, requester } = ctx.state;
    const input = await readWrite(ctx, "user.create", newUserSchema);
    const user = await saveUser(services, actorOf(requester), { target: "new", input });
    const headers = { Location: `/v1/admin/users/${user.id}` };
    return jsonWithVersion(user, { status: 201, headers });
  },
});
