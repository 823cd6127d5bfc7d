import { actorOf } from "@/lib/access/access.ts";
import { readWrite } from "@/lib/http/body.ts";
import { define } from "@/lib/http/define.ts";
import { passwordRequestSchema, setPassword } from "@/lib/users/help_desk/password.ts";

export const handler = define.handlers({
  async PUT(ctx) {
    const { params, state: { services, requester } } = ctx;
    const { password } = await readWrite(ctx, "user.set_password", passwordRequestSchema);
    return Response.json(await setPassword(services, actorOf(requester), params.id!, password));
  },
});
