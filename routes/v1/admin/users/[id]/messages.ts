import { actorOf } from "@/lib/access/access.ts";
import { define } from "@/lib/http/define.ts";
import { listMessages } from "@/lib/users/help_desk/messages.ts";

export const handler = define.handlers({
  async GET({ params, state: { services, requester } }) {
    return Response.json(await listMessages(services, actorOf(requester), params.id!));
  },
});
