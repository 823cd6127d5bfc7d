import { define } from "@/lib/http/define.ts";
import { parseQuery } from "@/lib/parse.ts";
import { mirrorOverview, overviewQuerySchema } from "@/lib/users/mirror_overview.ts";

export const handler = define.handlers({
  async GET({ url, state: { services, viewer } }) {
    const { details } = parseQuery(overviewQuerySchema, url.searchParams);
    return Response.json(await mirrorOverview(services, viewer.scope, details));
  },
});
