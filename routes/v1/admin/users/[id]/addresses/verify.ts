import { actorOf } from "@/lib/access/access.ts";
import { readWrite } from "@/lib/http/body.ts";
import { define } from "@/lib/http/define.ts";
import { verifyAddress, verifyRequestSchema } from "@/lib/users/help_desk/verify_address.ts";

export const handler = define.handlers({
  async POST(ctx) {
    const { params, state: { services, requester } } = ctx;
    const { value } = await readWrite(ctx, "user.verify_address", verifyRequestSchema);
    return Response.json(await verifyAddress(services, actorOf(requester), params.id!, value));
  },
});
