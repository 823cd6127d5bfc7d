import { globalScope, type Scope, scopeOf } from "@/lib/access/scope.ts";
import { parseQuery } from "@/lib/base/parse.ts";
import type { TenantTree } from "@/lib/tenants/directory/tree.ts";
import type { UserList } from "@/lib/users/read/list.ts";
import { type ListQuery, listQuerySchema } from "@/lib/users/read/list_query.ts";
import { makePerson } from "@/tools/people/person.ts";
import { TENANTS } from "./population.ts";

type Order = "newest" | "oldest" | "name asc" | "name desc" | "email asc" | "email desc";

interface Spec {
  search?: string;
  order?: Order;
  status?: string;
  /** The size of the admin's scope. */
  tenants?: number;
  page?: number;
}

export interface BenchQuery {
  label: string;
  /** The label of the same query's first page, if this is a later one. */
  firstPage: string | null;
  query: ListQuery;
  scope: Scope;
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
];

function labelOf({ search, order = "newest", status, tenants, page }: Spec): string {
  const text = search === someone.id
    ? "a whole id"
    : search === someone.traits.email
    ? "a whole email"
    : search;
  const scope = tenants && `${tenants.toLocaleString("en")} tenant${tenants > 1 ? "s" : ""}`;
  return [text ?? "everyone", status, scope, order, page && "page 1,000"].filter(Boolean).join(
    ", ",
  );
}

/** Grants on this many teams, spread over small and large ones. */
function scopeOfSize(tenants: number | undefined, tree: TenantTree): Scope {
  if (tenants === undefined) return globalScope(tree);
  const teams = tree.all.filter(({ id }) => tree.children(id).length === 0);
  const tenantIds = Array.from(
    { length: tenants },
    (_, at) => teams[Math.floor((at + 0.5) * teams.length / tenants)]!.id,
  );
  return scopeOf(tenantIds.map((tenantId) => ({ role: "admin", tenantId })), tree);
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
    const { search = "", status = "", order = "newest", page } = spec;
    const [sort, direction] =
      { newest: ["createdAt", "desc"], oldest: ["createdAt", "asc"] }[order as string] ??
        order.split(" ");
    const query = parseQuery(
      listQuerySchema,
      new URLSearchParams({ search, status, sort: sort!, direction: direction! }),
    );
    const scope = scopeOfSize(spec.tenants, tree);
    if (page) query.cursor = await cursorOf(page, query, scope, users);
    const firstPage = page ? labelOf({ ...spec, page: undefined }) : null;
    queries.push({ label: labelOf(spec), firstPage, query, scope });
  }
  return queries;
}
