import { csvHeaders } from "@/lib/csv/write.ts";
import { define } from "@/lib/http/define.ts";
import { streamText } from "@/lib/http/stream.ts";
import { parseQuery } from "@/lib/parse.ts";
import { exportUsers } from "@/lib/transfer/export.ts";
import { listQuerySchema } from "@/lib/users/list_query.ts";

export const handler = define.handlers({
  async GET({ url, state: { services, viewer } }) {
    const query = parseQuery(listQuerySchema, url.searchParams);
    const { provenance, fileName, csv } = await exportUsers(services, query, viewer);
    return new Response(await streamText(csv), {
      headers: { ...csvHeaders(fileName), "x-mirror-status": provenance.mirrorStatus },
    });
  },
});
