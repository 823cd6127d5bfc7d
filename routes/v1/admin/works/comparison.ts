import { parseQuery } from "@/lib/base/parse.ts";
import { streamReport, wantsStream } from "@/lib/comparisons/shared/stream.ts";
import { worksQuerySchema } from "@/lib/comparisons/works/schemas.ts";
import { requireWorks } from "@/lib/comparisons/works/works.ts";
import { define } from "@/lib/http/define.ts";

export const handler = define.handlers({
  async GET(ctx) {
    const { comparison } = requireWorks(ctx.state.services.works, ctx.state.requester.scope);
    const query = parseQuery(worksQuerySchema, ctx.url.searchParams);
    return wantsStream(ctx.req)
      ? streamReport(ctx, query.kind, (watch) => comparison.fresh(watch))
      : Response.json(await comparison.page(query));
  },
});
