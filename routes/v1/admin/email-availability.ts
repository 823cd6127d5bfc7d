import { checkEmail, emailQuerySchema } from "@/lib/commands/availability.ts";
import { define } from "@/lib/http/define.ts";
import { parseQuery } from "@/lib/parse.ts";

export const handler = define.handlers({
  async GET({ url, state: { services } }) {
    const query = parseQuery(emailQuerySchema, url.searchParams);
    return Response.json(await checkEmail(services, query));
  },
});
