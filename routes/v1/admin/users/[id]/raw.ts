import { actorOf } from "@/lib/access/access.ts";
import { jsonWithVersion, matchedVersion, readWrite } from "@/lib/http/body.ts";
import { define } from "@/lib/http/define.ts";
import { editRaw, rawEditSchema, readRaw } from "@/lib/users/help_desk/raw_identity.ts";

export const handler = define.handlers({
  async GET({ params, state: { services, requester } }) {
    return jsonWithVersion(await readRaw(services, actorOf(requester), params.id!));
  },

  async PATCH(ctx) {
    const { req, params, state: { services, requester } } = ctx;
    const body = await readWrite(ctx, "user.edit_raw", rawEditSchema);
    const edit = { ...body, version: body.version ?? matchedVersion(req) };
    return Response.json(await editRaw(services, actorOf(requester), params.id!, edit));
  },
});
