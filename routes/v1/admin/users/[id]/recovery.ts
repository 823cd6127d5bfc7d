import { actorOf } from "@/lib/access/access.ts";
import { readWrite } from "@/lib/http/body.ts";
import { define } from "@/lib/http/define.ts";
import { issueRecovery, recoveryRequestSchema } from "@/lib/users/help_desk/recovery.ts";

export const handler = define.handlers({
  async POST(ctx) {
    const { params, state: { services, requester } } = ctx;
    const request = await readWrite(ctx, "user.recovery", recoveryRequestSchema);
    const recovery = await issueRecovery(services, actorOf(requester), params.id!, request);
    return Response.json(recovery, { status: 201 });
  },
});
