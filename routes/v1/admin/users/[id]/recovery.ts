import { actorOf } from "@/lib/commands/actor.ts";
import { issueRecovery, recoveryRequestSchema } from "@/lib/commands/sessions.ts";
import { define } from "@/lib/http/define.ts";
import { readWrite } from "@/lib/http/writes.ts";

export const handler = define.handlers({
  async POST(ctx) {
    const { params, state: { services, viewer } } = ctx;
    const { method } = await readWrite(ctx, "user.recovery", recoveryRequestSchema);
    const recovery = await issueRecovery(services, actorOf(viewer), params.id!, method);
    return Response.json(recovery, { status: 201 });
  },
});
