import type { CountryCode } from "libphonenumber-js/min";
import { type Scope, tenantInScope } from "@/lib/access/scope.ts";
import { decodeCursor, encodeCursor } from "@/lib/base/paging/cursor.ts";
import { scopeName } from "@/lib/mirror/index/scopes.ts";
import { type FacetCounts, FACETS, type Filters } from "@/lib/users/model/filters.ts";
import type {
  CountedPage,
  PageRequest,
  SortedUser,
  UserSource,
} from "@/lib/users/model/selection.ts";
import { timeKey } from "@/lib/users/model/sort.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { parseSearch } from "@/lib/users/search/match.ts";
import { type Provenance, toListItem, type UserPage } from "./item.ts";
import type { ListQuery } from "./list_query.ts";
import type { PageCache } from "./page_cache.ts";
import type { Sources } from "./sources.ts";

const ROWS_PER_BATCH = 1000;

/** A page, with one more row than it shows if there is one. */
export type Answer = CountedPage & { facets?: FacetCounts };

/** The parameters that decide a query's rows and their order. */
function queryKey(query: ListQuery): unknown[] {
  const { search, tenantSlug, includeDescendants, status, sort, direction } = query;
  const { verified, secondFactor, provider, schemaId, createdFrom, createdTo } = query;
  // Added only if one is set, so that cursors from before these filters stay valid.
  const later = [verified, secondFactor, provider, schemaId, createdFrom, createdTo];
  const key = [search.trim(), tenantSlug, includeDescendants, status, sort, direction];
  return later.some((value) => value !== undefined) ? [...key, later] : key;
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
    filters: Object.fromEntries(FACETS.map((facet) => [facet, query[facet]])) as Filters,
    createdFrom: query.createdFrom && timeKey(query.createdFrom),
    createdTo: query.createdTo && timeKey(query.createdTo),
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
  phoneRegion: CountryCode,
): Pick<UserPage, "items" | "nextCursor"> {
  const shown = rows.slice(0, query.limit);
  return {
    items: shown.map(({ user }) => toListItem(user, scope.tree, phoneRegion)),
    nextCursor: rows.length > query.limit ? encodeCursor(shown.at(-1)!, queryKey(query)) : null,
  };
}

async function answer(
  source: UserSource,
  request: PageRequest,
  scope: Scope,
  withFacets: boolean,
): Promise<Answer> {
  const [{ rows, matches, inScope }, facets] = await Promise.all([
    source.countedPage(request, scope.tenantIds),
    withFacets ? source.facets(request) : undefined,
  ]);
  // A single page gives the exact total. Otherwise an estimate is raised to the rows in hand.
  const isWhole = request.after === null && rows.length < request.limit;
  const total = isWhole ? rows.length : Math.max(matches.total, rows.length);
  return { rows, matches: { total, exact: isWhole || matches.exact }, inScope, facets };
}

/**
 * The query boundary: every list of users comes through here, and so keeps to the requester's scope.
 * Each method throws 400 `invalid_cursor`, 404 `tenant_not_found` or 503 `identity_mirror_unavailable`.
 */
export class UserList {
  constructor(
    private readonly sources: Sources,
    private readonly cache: PageCache<Answer>,
    private readonly phoneRegion: CountryCode,
  ) {}

  async list(query: ListQuery, scope: Scope): Promise<UserPage> {
    const request = requestOf(query, scope);
    const { value, provenance } = await this.sources.read(scope, (source, version) => {
      const ask = (): Promise<Answer> => answer(source, request, scope, query.facets);
      if (version === null) return ask();
      const tenants = [scope.tenantIds, request.tenantIds].map((ids) => ids && scopeName(ids));
      const key = [version, tenants, queryKey(query), query.cursor, query.limit, query.facets];
      return this.cache.through(JSON.stringify(key), ask);
    });
    return {
      ...pageOf(value.rows, query, scope, this.phoneRegion),
      identityTotal: value.inScope,
      total: value.matches.total,
      totalExact: value.matches.exact,
      ...value.facets && { facets: value.facets },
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
