import { actorOf } from "@/lib/commands/actor.ts";
import { endSessions, listSessions } from "@/lib/commands/sessions.ts";
import { define } from "@/lib/http/define.ts";

export const handler = define.handlers({
  async GET({ params, state: { services, viewer } }) {
    return Response.json({ items: await listSessions(services, actorOf(viewer), params.id!) });
  },

  async DELETE({ params, state: { services, viewer } }) {
    await endSessions(services, actorOf(viewer), params.id!);
    return new Response(null, { status: 204 });
  },
});
