import { actorOf } from "@/lib/access/access.ts";
import { readWrite } from "@/lib/http/body.ts";
import { define } from "@/lib/http/define.ts";
import { bulkRequestSchema, runBulk } from "@/lib/users/write/bulk.ts";

export const handler = define.handlers({
  async POST(ctx) {
    const { services, requester } = ctx.state;
    const request = await readWrite(ctx, "users.bulk", bulkRequestSchema);
    return Response.json(await runBulk(services, actorOf(requester), request));
  },
});
