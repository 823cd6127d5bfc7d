import { requireGlobal } from "@/lib/access/scope.ts";
import { audited } from "@/lib/audit/audit.ts";
import { define } from "@/lib/http/define.ts";

export const handler = define.handlers({
  async POST({ state: { services, requester } }) {
    const act = { actor: requester.identity.id, action: "mirror.sync", target: null, fields: [] };
    await audited(services.audit, act, () => {
      requireGlobal(requester.scope);
      return services.mirror.requestSync();
    });
    return Response.json(await services.sources.report(requester.scope), { status: 202 });
  },
});
