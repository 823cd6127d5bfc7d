import { actorOf } from "@/lib/access/access.ts";
import { readAudit } from "@/lib/audit/history/read.ts";
import { auditQuerySchema } from "@/lib/audit/history/schemas.ts";
import { parseQuery } from "@/lib/base/parse.ts";
import { define } from "@/lib/http/define.ts";

export const handler = define.handlers({
  async GET({ url, state: { services, requester } }) {
    const query = parseQuery(auditQuerySchema, url.searchParams);
    return Response.json(await readAudit(services, actorOf(requester), query));
  },
});
