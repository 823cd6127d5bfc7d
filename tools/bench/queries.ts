import { globalScope, type Scope, scopeOf } from "@/lib/access/scope.ts";
import { parseQuery } from "@/lib/base/parse.ts";
import type { TenantTree } from "@/lib/tenants/directory/tree.ts";
import type { UserList } from "@/lib/users/read/list.ts";
import { type ListQuery, listQuerySchema } from "@/lib/users/read/list_query.ts";
import { makePerson } from "@/tools/people/person.ts";
import { type SCOPE_SIZES, someTeams, TENANTS } from "./population.ts";

type Order = "newest" | "oldest" | "name asc" | "name desc" | "email asc" | "email desc";

interface Spec {
  search?: string;
  order?: Order;
  status?: string;
  /** The size of the admin's scope. */
  tenants?: typeof SCOPE_SIZES[number];
  page?: number;
  /** Parameters that the first release and the PostgreSQL table lack, as a query string. */
  extra?: string;
  /** The search finds nobody, and the route must answer with a suggestion. */
  needsSuggestion?: true;
}

export interface BenchQuery {
  label: string;
  /** The label of the same query's first page, if this is a later one. */
  firstPage: string | null;
  query: ListQuery;
  params: URLSearchParams;
  scope: Scope;
  /** The size of that scope; 0 for a global admin. */
  tenants: number;
  /** Whether the first release and the PostgreSQL table can answer it too. */
  isCompared: boolean;
  needsSuggestion: boolean;
}

const DEEP = 1000;
const someone = makePerson(1234, TENANTS).identity;

const SPECS: readonly Spec[] = [
  // Common and rare terms, with and without a scope.
  { search: "김" },
  { search: "김", order: "name desc" },
  { search: "길동" },
  { search: "홍길동" },
  { search: "4821" },
  { search: "kim", order: "name desc" },
  { search: "hwang", order: "name asc" },
  { search: "gildong.hong" },
  { search: "zzzq" },
  { search: "e12345" },
  { search: "min", tenants: 40 },
  { search: "길동", tenants: 40, order: "name asc" },
  { search: "example" },
  // No search.
  {},
  { order: "name asc" },
  { status: "on_leave", order: "email asc" },
  // Single characters.
  { search: "a", order: "email desc" },
  { search: "q" },
  { search: "7", order: "name asc" },
  { search: "궁", order: "email asc" },
  // Half-typed syllables, and initials.
  { search: "잏" },
  { search: "이한", order: "name asc" },
  { search: "김ㅁ" },
  { search: "홍길도" },
  { search: "ㅎ", order: "name asc" },
  { search: "ㅎㄱㄷ" },
  // Phones and ids.
  { search: "010-5555" },
  { search: "+82 10 5555 0142" },
  { search: someone.id },
  { search: someone.traits.email },
  // Several terms.
  { search: "김 민수", order: "name asc" },
  { search: "박 영업" },
  { search: "lee gaonsoft 010", order: "email asc" },
  { search: "nguyen", status: "active" },
  // No match.
  { search: "뷁" },
  { search: "김뷁수", order: "name asc" },
  { search: "nobody@nowhere.example" },
  // Matches that sort last.
  { search: "황", order: "name asc" },
  { search: "yoon", order: "email asc" },
  // Scopes.
  { tenants: 1, order: "name asc" },
  { tenants: 40 },
  { tenants: 2000 },
  { search: "서연", tenants: 2000, order: "name asc" },
  // Deep pages, each of a query above.
  { page: DEEP },
  { order: "name asc", page: DEEP },
  { search: "김", page: DEEP },
  { search: "김", order: "name desc", page: DEEP },
  { tenants: 2000, page: DEEP },
  // Filters.
  { extra: "secondFactor=false", tenants: 2000 },
  { extra: "verified=false&provider=kakao", order: "name asc" },
  { extra: "createdFrom=2023-03-01&createdTo=2024-03-01T09:30:00.123456Z", order: "email asc" },
  { extra: "secondFactor=false&schemaId=default", search: "길동" },
  { extra: "provider=github", search: "김", order: "name asc" },
  // Facets: of everyone, of few candidates, and of so many that most values are counted exactly.
  { extra: "facets=true" },
  { extra: "facets=true&verified=false", tenants: 2000 },
  { extra: "facets=true", search: "길동" },
  { extra: "facets=true", search: "잏" },
  { extra: "facets=true", search: "yoon" },
  { extra: "facets=true", search: "김" },
  // Suggestions: the other layout, and typos beside a common family name and a shared mail domain.
  { needsSuggestion: true, search: "ghdrlfehd" },
  { needsSuggestion: true, search: "김믄수" },
  { needsSuggestion: true, search: "김 민슈", tenants: 2000 },
  { needsSuggestion: true, search: someone.traits.email.replace(/(?<=^...)/, "x") },
];

function labelOf(spec: Spec): string {
  const { search, order = "newest", status, tenants, page, extra, needsSuggestion } = spec;
  const text = search === someone.id
    ? "a whole id"
    : search === someone.traits.email
    ? "a whole email"
    : search;
  const scope = tenants && `${tenants.toLocaleString("en")} tenant${tenants > 1 ? "s" : ""}`;
  return [
    text ?? "everyone",
    needsSuggestion && "suggestion",
    status,
    extra?.replace(/=(2\d+)-[^&]*/g, "=$1").replaceAll("&", ", "),
    scope,
    order,
    page && "page 1,000",
  ].filter(Boolean).join(
    ", ",
  );
}

function scopeOfSize(tenants: number, tree: TenantTree): Scope {
  if (tenants === 0) return globalScope(tree);
  return scopeOf(someTeams(tenants).map((tenantId) => ({ role: "admin", tenantId })), tree);
}

/** The cursor of a page, or of the last full one if there are fewer. */
async function cursorOf(
  page: number,
  query: ListQuery,
  scope: Scope,
  users: UserList,
): Promise<string | undefined> {
  const { total } = await users.list(query, scope);
  let cursor: string | undefined;
  for (
    let skip = Math.min(page - 1, Math.floor(total * 0.9 / query.limit)) * query.limit;
    skip > 0;
    skip -= 1000
  ) {
    const { nextCursor } = await users.list(
      { ...query, cursor, limit: Math.min(skip, 1000) },
      scope,
    );
    cursor = nextCursor ?? cursor;
  }
  return cursor;
}

export async function benchQueries(tree: TenantTree, users: UserList): Promise<BenchQuery[]> {
  const queries: BenchQuery[] = [];
  for (const spec of SPECS) {
    const { search = "", status = "", order = "newest", tenants = 0, page, extra = "" } = spec;
    const [sort, direction] =
      { newest: ["createdAt", "desc"], oldest: ["createdAt", "asc"] }[order as string] ??
        order.split(" ");
    const params = new URLSearchParams(
      `sort=${sort}&direction=${direction}&status=${status}&${extra}`,
    );
    params.set("search", search);
    const query = parseQuery(listQuerySchema, params);
    const scope = scopeOfSize(tenants, tree);
    if (page) query.cursor = await cursorOf(page, query, scope, users);
    if (query.cursor) params.set("cursor", query.cursor);
    const firstPage = page ? labelOf({ ...spec, page: undefined }) : null;
    queries.push({
      label: labelOf(spec),
      firstPage,
      query,
      params,
      scope,
      tenants,
      isCompared: !extra && !spec.needsSuggestion,
      needsSuggestion: spec.needsSuggestion ?? false,
    });
  }
  return queries;
}
