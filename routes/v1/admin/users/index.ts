import { define } from "@/lib/http/define.ts";
import { parseQuery } from "@/lib/parse.ts";
import { listQuerySchema } from "@/lib/users/list_query.ts";

export const handler = define.handlers({
  async GET({ url, state: { services, viewer } }) {
    const query = parseQuery(listQuerySchema, url.searchParams);
    return Response.json(await services.users.list(query, viewer.scope));
  },
});
