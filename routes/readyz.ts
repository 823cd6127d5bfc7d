import { readiness } from "@/lib/app/readiness.ts";
import { define } from "@/lib/http/define.ts";

export const handler = define.handlers({
  async GET({ state }) {
    const result = await readiness(state.services);
    return Response.json(result, { status: result.ready ? 200 : 503 });
  },
});
