import { mirrorOverview, overviewQuerySchema } from "@/lib/app/mirror_overview.ts";
import { parseQuery } from "@/lib/base/parse.ts";
import { define } from "@/lib/http/define.ts";

export const handler = define.handlers({
  async GET({ url, state: { services, requester } }) {
    const { details } = parseQuery(overviewQuerySchema, url.searchParams);
    return Response.json(await mirrorOverview(services, requester.scope, details));
  },
});
