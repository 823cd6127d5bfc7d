import { actorOf } from "@/lib/access/actor.ts";
import { define } from "@/lib/http/define.ts";
import { readWrite } from "@/lib/http/writes.ts";
import { issueRecovery, recoveryRequestSchema } from "@/lib/users/write/sessions.ts";

export const handler = define.handlers({
  async POST(ctx) {
    const { params, state: { services, viewer } } = ctx;
    const { method } = await readWrite(ctx, "user.recovery", recoveryRequestSchema);
    const recovery = await issueRecovery(services, actorOf(viewer), params.id!, method);
    return Response.json(recovery, { status: 201 });
  },
});
