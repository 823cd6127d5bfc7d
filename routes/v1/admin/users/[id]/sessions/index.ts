import { actorOf } from "@/lib/access/actor.ts";
import { define } from "@/lib/http/define.ts";
import { endSessions, listSessions } from "@/lib/users/write/sessions.ts";

export const handler = define.handlers({
  async GET({ params, state: { services, viewer } }) {
    return Response.json({ items: await listSessions(services, actorOf(viewer), params.id!) });
  },

  async DELETE({ params, state: { services, viewer } }) {
    await endSessions(services, actorOf(viewer), params.id!);
    return new Response(null, { status: 204 });
  },
});
