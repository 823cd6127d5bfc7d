import { actorOf } from "@/lib/access/actor.ts";
import { define } from "@/lib/http/define.ts";
import { endSession } from "@/lib/users/write/sessions.ts";

export const handler = define.handlers({
  async DELETE({ params, state: { services, viewer } }) {
    await endSession(services, actorOf(viewer), params.id!, params.sessionId!);
    return new Response(null, { status: 204 });
  },
});
