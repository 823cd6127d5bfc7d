import { type Scope, tenantInScope } from "@/lib/access/scope.ts";
import { decodeCursor, encodeCursor } from "@/lib/base/paging/cursor.ts";
import { scopeName } from "@/lib/mirror/index/scopes.ts";
import type { Count, PageRequest, SortedUser, UserSource } from "@/lib/users/model/selection.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { parseSearch } from "@/lib/users/search/match.ts";
import { type Provenance, toItem, type UserPage } from "./item.ts";
import type { ListQuery } from "./list_query.ts";
import type { PageCache } from "./page_cache.ts";
import type { Sources } from "./sources.ts";

const ROWS_PER_BATCH = 1000;

export interface CountedPage {
  /** One more than the page holds, if there is one. */
  rows: SortedUser[];
  matches: Count;
  inScope: number;
}

/** The parameters that decide a query's rows and their order. */
function queryKey(query: ListQuery): unknown[] {
  const { search, tenantSlug, includeDescendants, status, sort, direction } = query;
  return [search.trim(), tenantSlug, includeDescendants, status, sort, direction];
}

function tenantsOf(query: ListQuery, scope: Scope): ReadonlySet<string> | null {
  if (query.tenantSlug === undefined) return scope.tenantIds;
  // A scope holds the descendants of each of its tenants, so this cannot widen it.
  const { id } = tenantInScope(scope, query.tenantSlug);
  return query.includeDescendants ? scope.tree.subtree([id]) : new Set([id]);
}

/** What a query asks of a source, for an admin with this scope. */
export function requestOf(query: ListQuery, scope: Scope): PageRequest {
  return {
    terms: parseSearch(query.search),
    tenantIds: tenantsOf(query, scope),
    status: query.status ?? null,
    sort: query.sort,
    direction: query.direction,
    after: query.cursor === undefined ? null : decodeCursor(query.cursor, queryKey(query)),
    limit: query.limit + 1,
  };
}

function pageOf(
  rows: SortedUser[],
  query: ListQuery,
  scope: Scope,
): Pick<UserPage, "items" | "nextCursor"> {
  const shown = rows.slice(0, query.limit);
  return {
    items: shown.map(({ user }) => toItem(user, scope.tree)),
    nextCursor: rows.length > query.limit ? encodeCursor(shown.at(-1)!, queryKey(query)) : null,
  };
}

async function answer(
  source: UserSource,
  request: PageRequest,
  scope: Scope,
): Promise<CountedPage> {
  const [rows, matches, inScope] = await Promise.all([
    source.page(request),
    source.count(request),
    source.count({ terms: [], status: null, tenantIds: scope.tenantIds }),
  ]);
  // A single page gives the exact total. Otherwise an estimate is raised to the rows in hand.
  if (request.after === null && rows.length < request.limit) {
    return { rows, matches: { total: rows.length, exact: true }, inScope: inScope.total };
  }
  const total = Math.max(matches.total, rows.length);
  return { rows, matches: { ...matches, total }, inScope: inScope.total };
}

/**
 * The query boundary: every list of users comes through here, and so keeps to the requester's scope.
 * Each method throws 400 `invalid_cursor`, 404 `tenant_not_found` or 503 `identity_mirror_unavailable`.
 */
export class UserList {
  constructor(private readonly sources: Sources, private readonly cache: PageCache<CountedPage>) {}

  async list(query: ListQuery, scope: Scope): Promise<UserPage> {
    const request = requestOf(query, scope);
    const { value, provenance } = await this.sources.read(scope, (source, version) => {
      if (version === null) return answer(source, request, scope);
      const tenants = [scope.tenantIds, request.tenantIds].map((ids) => ids && scopeName(ids));
      const key = [version, tenants, queryKey(query), query.cursor, query.limit];
      return this.cache.through(JSON.stringify(key), () => answer(source, request, scope));
    });
    return {
      ...pageOf(value.rows, query, scope),
      identityTotal: value.inScope,
      total: value.matches.total,
      totalExact: value.matches.exact,
      ...provenance,
    };
  }

  /** Every row of a query in its order, whatever its `limit`: at least one batch, perhaps empty. */
  async *scan(
    query: ListQuery,
    scope: Scope,
  ): AsyncGenerator<{ users: UserSummary[]; provenance: Provenance }> {
    const request = { ...requestOf(query, scope), limit: ROWS_PER_BATCH };
    while (true) {
      const { value, provenance } = await this.sources.read(
        scope,
        (source) => source.page(request),
      );
      yield { users: value.map(({ user }) => user), provenance };
      if (value.length < ROWS_PER_BATCH) return;
      request.after = value.at(-1)!;
    }
  }
}
