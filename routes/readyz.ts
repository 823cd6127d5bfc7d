import { define } from "@/lib/http/define.ts";
import { readiness } from "@/lib/users/readiness.ts";

export const handler = define.handlers({
  async GET({ state }) {
    const result = await readiness(state.services);
    return Response.json(result, { status: result.ready ? 200 : 503 });
  },
});
