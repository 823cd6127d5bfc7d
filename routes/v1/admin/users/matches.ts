import { parseQuery } from "@/lib/base/parse.ts";
import { gzippedJson } from "@/lib/http/body.ts";
import { define } from "@/lib/http/define.ts";
import { listQuerySchema } from "@/lib/users/read/list_query.ts";
import { readMatches } from "@/lib/users/read/matches.ts";

export const handler = define.handlers({
  async GET({ req, url, state: { services, requester } }) {
    const query = parseQuery(listQuerySchema, url.searchParams);
    return gzippedJson(req, await readMatches(services.sources, query, requester.scope));
  },
});
