import { actorOf } from "@/lib/access/access.ts";
import { define } from "@/lib/http/define.ts";
import { endSession } from "@/lib/users/write/sessions.ts";

export const handler = define.handlers({
  async DELETE({ params, state: { services, requester } }) {
    await endSession(services, actorOf(requester), params.id!, params.sessionId!);
    return new Response(null, { status: 204 });
  },
});
