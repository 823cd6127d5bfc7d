import { actorOf } from "@/lib/access/access.ts";
import { parseInput } from "@/lib/base/parse.ts";
import { define } from "@/lib/http/define.ts";
import { removalSchema, removeCredential } from "@/lib/users/help_desk/remove_credential.ts";

export const handler = define.handlers({
  async DELETE({ url, params: { id, type }, state: { services, requester } }) {
    const identifier = url.searchParams.get("identifier") ?? undefined;
    const removal = parseInput(removalSchema, { type, identifier }, "invalid_parameter");
    return Response.json(await removeCredential(services, actorOf(requester), id!, removal));
  },
});
