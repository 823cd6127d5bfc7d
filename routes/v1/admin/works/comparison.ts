import { streamReport, wantsStream } from "@/lib/compare/stream.ts";
import { define } from "@/lib/http/define.ts";
import { parseQuery } from "@/lib/parse.ts";
import { worksQuerySchema } from "@/lib/works/schemas.ts";
import { requireWorks } from "@/lib/works/works.ts";

export const handler = define.handlers({
  async GET(ctx) {
    const { comparison } = requireWorks(ctx.state.services.works, ctx.state.viewer.scope);
    const query = parseQuery(worksQuerySchema, ctx.url.searchParams);
    return wantsStream(ctx.req)
      ? streamReport(ctx, query.kind, (watch) => comparison.fresh(watch))
      : Response.json(await comparison.page(query));
  },
});
