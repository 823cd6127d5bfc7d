import { actorOf } from "@/lib/access/access.ts";
import { exportAudit } from "@/lib/audit/history/export.ts";
import { auditFilterSchema } from "@/lib/audit/history/schemas.ts";
import { parseQuery } from "@/lib/base/parse.ts";
import { csvHeaders } from "@/lib/files/write.ts";
import { define } from "@/lib/http/define.ts";
import { streamText } from "@/lib/http/stream.ts";

export const handler = define.handlers({
  async GET({ url, state: { services, requester } }) {
    const filter = parseQuery(auditFilterSchema, url.searchParams);
    const csv = await streamText(exportAudit(services, actorOf(requester), filter));
    const day = new Date().toISOString().slice(0, 10);
    return new Response(csv, { headers: csvHeaders(`history-${day}.csv`) });
  },
});
