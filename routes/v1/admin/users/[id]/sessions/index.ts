import { actorOf } from "@/lib/access/access.ts";
import { define } from "@/lib/http/define.ts";
import { endSessions, listSessions } from "@/lib/users/write/sessions.ts";

export const handler = define.handlers({
  async GET({ params, state: { services, requester } }) {
    return Response.json(await listSessions(services, actorOf(requester), params.id!));
  },

  async DELETE({ params, state: { services, requester } }) {
    await endSessions(services, actorOf(requester), params.id!);
    return new Response(null, { status: 204 });
  },
});
