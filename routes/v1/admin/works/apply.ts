import { streamWork, wantsStream } from "@/lib/comparisons/shared/stream.ts";
import { applyRequestSchema, type RowResult } from "@/lib/comparisons/works/schemas.ts";
import { requireWorks } from "@/lib/comparisons/works/works.ts";
import { readJson } from "@/lib/http/body.ts";
import { define } from "@/lib/http/define.ts";

export const handler = define.handlers({
  async POST(ctx) {
    const { services, requester } = ctx.state;
    const works = requireWorks(services.works, requester.scope);
    const request = await readJson(ctx.req, applyRequestSchema);
    const actor = requester.identity.id;
    if (!wantsStream(ctx.req)) return Response.json(await works.apply(request, actor));
    return streamWork<RowResult>(ctx, async (watch, sendItems) => {
      const onResult = (result: RowResult): void => sendItems([result]);
      const { counts, stoppedBy } = await works.apply(request, actor, { ...watch, onResult });
      return { counts, stoppedBy };
    });
  },
});
