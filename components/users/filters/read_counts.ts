import type { Scope } from "@/lib/access/scope.ts";
import { AppError } from "@/lib/base/errors.ts";
import { parseQuery } from "@/lib/base/parse.ts";
import { filtersOf, type Params } from "@/lib/browser/params.ts";
import { failureOf } from "@/lib/browser/request.ts";
import type { UserList } from "@/lib/users/read/list.ts";
import { listQuerySchema } from "@/lib/users/read/list_query.ts";
import type { Counts, FilterCounts } from "./filter_bar.tsx";

/** Reads the filter bar's counts on the server. An `AppError` becomes the bar's own message. */
export async function readCounts(
  users: UserList,
  scope: Scope,
  params: Params,
): Promise<FilterCounts> {
  const count = (filters: Params): Promise<Counts> => {
    const query = new URLSearchParams({ ...filters, facets: "true", limit: "1" });
    return users.list(parseQuery(listQuerySchema, query), scope);
  };
  const counts: FilterCounts = {};
  try {
    counts.everyone = await count({});
    counts.current = await count(filtersOf(params));
  } catch (error) {
    if (!(error instanceof AppError)) throw error;
    counts.failure = failureOf(error);
  }
  return counts;
}
