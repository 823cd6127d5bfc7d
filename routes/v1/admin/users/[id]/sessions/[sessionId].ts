import { actorOf } from "@/lib/commands/actor.ts";
import { endSession } from "@/lib/commands/sessions.ts";
import { define } from "@/lib/http/define.ts";

export const handler = define.handlers({
  async DELETE({ params, state: { services, viewer } }) {
    await endSession(services, actorOf(viewer), params.id!, params.sessionId!);
    return new Response(null, { status: 204 });
  },
});
