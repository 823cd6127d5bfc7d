import { requireGlobal } from "@/lib/access/scope.ts";
import { define } from "@/lib/http/define.ts";

export const handler = define.handlers({
  async POST({ state: { services, viewer } }) {
    requireGlobal(viewer.scope);
    await services.mirror.requestSync();
    const actor = viewer.identity.id;
    services.audit.record({
      actor,
      action: "mirror.sync",
      target: null,
      fields: [],
      outcome: "success",
    });
    return Response.json(await services.sources.report(viewer.scope), { status: 202 });
  },
});
