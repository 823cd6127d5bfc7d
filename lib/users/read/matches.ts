import { z } from "zod";
import type { Scope } from "@/lib/access/scope.ts";
import { AppError } from "@/lib/base/errors.ts";
import type { PageRequest } from "@/lib/users/model/selection.ts";
import { userItemSchema } from "./item.ts";
import { requestOf } from "./list.ts";
import type { ListQuery } from "./list_query.ts";
import type { Sources } from "./sources.ts";

export const MAX_MATCHES = 10_000;
const ROWS_PER_READ = 1000;

const matchSchema = userItemSchema.pick({
  id: true,
  name: true,
  email: true,
  loginIds: true,
  phone: true,
});

export const matchesSchema = z.object({ items: z.array(matchSchema), total: z.int() });

export type Match = z.output<typeof matchSchema>;
export type Matches = z.output<typeof matchesSchema>;

/**
 * Every user whom a query matches, newest first, whatever its paging and sort. A mirror that may be
 * missing users is passed over.
 * @throws {AppError} 400 `too_many_matches`, 404 `tenant_not_found` or 503 `identity_mirror_unavailable`
 */
export function readMatches(sources: Sources, query: ListQuery, scope: Scope): Promise<Matches> {
  // A creation time never changes, so an edit between two reads cannot repeat or skip a user.
  const request: PageRequest = {
    ...requestOf({ ...query, cursor: undefined, sort: "createdAt", direction: "desc" }, scope),
    limit: ROWS_PER_READ,
  };
  return sources.readCurrent(async (source) => {
    const items: Match[] = [];
    for (let { after } = request;;) {
      const rows = await source.page({ ...request, after });
      for (const { user: { id, name, email, loginIds, phone } } of rows) {
        items.push({ id, name, email, loginIds, phone });
      }
      if (items.length > MAX_MATCHES) {
        const message = `the query matches more than ${MAX_MATCHES} users; narrow it`;
        throw new AppError(400, "too_many_matches", message, { limit: MAX_MATCHES });
      }
      if (rows.length < ROWS_PER_READ) return { items, total: items.length };
      after = rows.at(-1)!;
    }
  });
}
