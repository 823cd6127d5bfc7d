import { actorOf } from "@/lib/access/access.ts";
import { jsonWithVersion, matchedVersion, readWrite } from "@/lib/http/body.ts";
import { define } from "@/lib/http/define.ts";
import { deleteUser } from "@/lib/users/write/delete_user.ts";
import { readDetail } from "@/lib/users/write/detail.ts";
import { userEditSchema } from "@/lib/users/write/input.ts";
import { saveUser } from "@/lib/users/write/save_user.ts";

export const handler = define.handlers({
  async GET({ params, state: { services, requester } }) {
    return jsonWithVersion(await readDetail(services, actorOf(requester), params.id!));
  },

  async PATCH(ctx) {
    const { req, params, state: { services, requester } } = ctx;
    const body = await readWrite(ctx, "user.update", userEditSchema);
    const input = { ...body, version: body.version ?? matchedVersion(req) };
    return jsonWithVersion(
      await saveUser(services, actorOf(requester), { target: "by_id", id: params.id!, input }),
    );
  },

  async DELETE({ req, params, state: { services, requester } }) {
    const version = matchedVersion(req);
    return Response.json(await deleteUser(services, actorOf(requester), params.id!, version));
  },
});
