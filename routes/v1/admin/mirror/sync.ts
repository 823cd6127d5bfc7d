import { requireGlobal } from "@/lib/access/scope.ts";
import { define } from "@/lib/http/define.ts";

export const handler = define.handlers({
  async POST({ state: { services, requester } }) {
    requireGlobal(requester.scope);
    await services.mirror.requestSync();
    const actor = requester.identity.id;
    services.audit.record({
      actor,
      action: "mirror.sync",
      target: null,
      fields: [],
      outcome: "success",
    });
    return Response.json(await services.sources.report(requester.scope), { status: 202 });
  },
});
