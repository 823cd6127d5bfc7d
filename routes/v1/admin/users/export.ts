import { parseQuery } from "@/lib/base/parse.ts";
import { csvHeaders } from "@/lib/files/write.ts";
import { define } from "@/lib/http/define.ts";
import { streamText } from "@/lib/http/stream.ts";
import { exportUsers } from "@/lib/users/import_export/export.ts";
import { listQuerySchema } from "@/lib/users/read/list_query.ts";

export const handler = define.handlers({
  async GET({ url, state: { services, requester } }) {
    const query = parseQuery(listQuerySchema, url.searchParams);
    const { provenance, fileName, csv } = await exportUsers(services, query, requester);
    return new Response(await streamText(csv), {
      headers: { ...csvHeaders(fileName), "x-mirror-status": provenance.mirrorStatus },
    });
  },
});
