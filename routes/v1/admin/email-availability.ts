import { parseQuery } from "@/lib/base/parse.ts";
import { define } from "@/lib/http/define.ts";
import { checkEmail, emailQuerySchema } from "@/lib/users/write/availability.ts";

export const handler = define.handlers({
  async GET({ url, state: { services, requester } }) {
    const query = parseQuery(emailQuerySchema, url.searchParams);
    return Response.json(await checkEmail(services, requester.scope, query));
  },
});
