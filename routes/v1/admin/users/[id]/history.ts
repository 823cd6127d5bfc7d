import { actorOf } from "@/lib/access/access.ts";
import { readUserHistory } from "@/lib/audit/history/read.ts";
import { userHistoryQuerySchema } from "@/lib/audit/history/schemas.ts";
import { parseQuery } from "@/lib/base/parse.ts";
import { define } from "@/lib/http/define.ts";

export const handler = define.handlers({
  async GET({ url, params, state: { services, requester } }) {
    const paging = parseQuery(userHistoryQuerySchema, url.searchParams);
    return Response.json(await readUserHistory(services, actorOf(requester), params.id!, paging));
  },
});
