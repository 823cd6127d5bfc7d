import { define } from "@/lib/http/define.ts";
import { readMe } from "@/lib/users/read/me.ts";

export const handler = define.handlers({
  async GET({ state: { services, requester } }) {
    return Response.json(await readMe(services, requester));
  },
});
