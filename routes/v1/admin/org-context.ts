import { parseQuery } from "@/lib/base/parse.ts";
import { define } from "@/lib/http/define.ts";
import { streamText } from "@/lib/http/stream.ts";
import { orgContext, orgQuerySchema } from "@/lib/tenants/org_context.ts";

function isKnown(etag: string, ifNoneMatch: string | null): boolean {
  const tags = ifNoneMatch?.split(",").map((tag) => tag.trim()) ?? [];
  return tags.some((tag) => tag === "*" || tag === etag || `W/${tag}` === etag);
}

export const handler = define.handlers({
  async GET({ req, url, state: { services, requester } }) {
    const query = parseQuery(orgQuerySchema, url.searchParams);
    const { etag, provenance, json } = await orgContext(services, query, requester.scope);
    const headers = { etag, "x-mirror-status": provenance.mirrorStatus };
    if (isKnown(etag, req.headers.get("if-none-match"))) {
      return new Response(null, { status: 304, headers });
    }
    return new Response(await streamText(json()), {
      headers: { ...headers, "content-type": "application/json" },
    });
  },
});
