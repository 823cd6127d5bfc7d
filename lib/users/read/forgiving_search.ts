import type { Scope } from "@/lib/access/scope.ts";
import { AppError } from "@/lib/base/errors.ts";
import { withoutPastedText } from "@/lib/users/search/rewrite.ts";
import type { Fallback } from "./fallback.ts";
import type { SearchPage, UserPage } from "./item.ts";
import { requestOf, type UserList } from "./list.ts";
import type { ListQuery } from "./list_query.ts";
import { kindOf, type LookUp, NOBODY } from "./look_up.ts";
import type { Sources } from "./sources.ts";
import { suggest } from "./suggest.ts";

/** The search, or the identifier in pasted text. One that is a term among others is not pasted. */
function toLookUp(typed: string): string {
  if (kindOf(typed) !== null) return typed;
  const bare = withoutPastedText(typed);
  return typed.split(/\s+/).includes(bare) ? typed : bare;
}

/** The list as a person searches it: when nobody matches, it asks Kratos and looks for a suggestion. */
export class ForgivingSearch {
  constructor(
    private readonly users: UserList,
    private readonly sources: Sources,
    private readonly lookUp: LookUp,
    private readonly fallback: Pick<Fallback, "forget">,
  ) {}

  /** Throws as `UserList.list` does. */
  async list(query: ListQuery, scope: Scope, adminId: string): Promise<SearchPage> {
    const page = await this.users.list(query, scope);
    const plain = { ...page, suggestion: null, matchedId: null, lookUpSkipped: false };
    if (page.items.length > 0 || query.cursor !== undefined) return plain;
    const request = requestOf(query, scope);
    if (request.terms.length === 0) return plain;

    const typed = query.search.trim();
    const search = toLookUp(typed);
    const suggesting = this.sources.read(scope, (source) => suggest(source, query.search, request))
      .then(({ value }) => value, nullIfUnavailable);
    // Pasted text needs no look-up if the mirror holds its address.
    const isSettled = search !== typed && (await suggesting)?.reason === "pasted";
    const [{ id, skipped }, suggestion] = await Promise.all([
      isSettled ? NOBODY : this.lookUp.find(search, request, adminId),
      suggesting,
    ]);
    const found = id === null
      ? null
      : await this.#listFound(id, { ...query, search }, scope, page).catch(nullIfUnavailable);
    if (!found) return { ...plain, suggestion, lookUpSkipped: skipped };
    if (search === typed) return { ...plain, ...found };
    return { ...plain, suggestion: { search: found.matchedId ?? search, reason: "pasted" } };
  }

  /** The page with a user whom Kratos has named; null if the list still lacks them. */
  async #listFound(
    id: string,
    query: ListQuery,
    scope: Scope,
    { source }: UserPage,
  ): Promise<UserPage & Pick<SearchPage, "matchedId"> | null> {
    const byId = (): Promise<UserPage> => this.users.list({ ...query, search: id }, scope);
    // The fallback's last scan may be older than the user.
    if (source === "kratos" && (await byId()).total === 0) this.fallback.forget();
    const again = await this.users.list(query, scope);
    if (again.total > 0) return { ...again, matchedId: null };
    const page = await byId();
    return page.total > 0 ? { ...page, matchedId: id } : null;
  }
}

/** The search itself has been answered, so an outage after that does not fail it. */
function nullIfUnavailable(error: unknown): null {
  if (error instanceof AppError && error.status === 503) return null;
  throw error;
}
