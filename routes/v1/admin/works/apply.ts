import { auditedIfRefused } from "@/lib/audit/audit.ts";
import { streamWork, wantsStream } from "@/lib/comparisons/shared/stream.ts";
import { applyRequestSchema, type RowResult } from "@/lib/comparisons/works/schemas.ts";
import { requireWorks } from "@/lib/comparisons/works/works.ts";
import { readJson } from "@/lib/http/body.ts";
import { define } from "@/lib/http/define.ts";

export const handler = define.handlers({
  async POST(ctx) {
    const { services, requester } = ctx.state;
    const actor = requester.identity.id;
    const act = { actor, action: "works.apply", target: null, fields: [] };
    const works = await auditedIfRefused(
      services.audit,
      act,
      () => requireWorks(services.works, requester.scope),
    );
    const request = await readJson(ctx.req, applyRequestSchema);
    if (!wantsStream(ctx.req)) return Response.json(await works.apply(request, actor));
    return streamWork<RowResult>(ctx, async (watch, sendItems) => {
      const onResult = (result: RowResult): void => sendItems([result]);
      const { counts, stoppedBy } = await works.apply(request, actor, { ...watch, onResult });
      return { counts, stoppedBy };
    });
  },
});
