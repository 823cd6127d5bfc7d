import { actorOf } from "@/lib/commands/actor.ts";
import { bulkRequestSchema, runBulk } from "@/lib/commands/bulk.ts";
import { define } from "@/lib/http/define.ts";
import { readWrite } from "@/lib/http/writes.ts";

export const handler = define.handlers({
  async POST(ctx) {
    const { services, viewer } = ctx.state;
    const request = await readWrite(ctx, "users.bulk", bulkRequestSchema);
    return Response.json(await runBulk(services, actorOf(viewer), request));
  },
});
