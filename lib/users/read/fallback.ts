import { inOrder } from "@/lib/base/paging/order.ts";
import type { Origin } from "@/lib/mirror/origin.ts";
import { countFacets, type FacetCounts, FACETS, valuesOf } from "@/lib/users/model/filters.ts";
import type { Mapping } from "@/lib/users/model/mapping.ts";
import {
  type Count,
  type CountedPage,
  isSelected,
  type PageRequest,
  passesFilters,
  searchTextOf,
  type Selection,
  type SortedUser,
  type UserSource,
} from "@/lib/users/model/selection.ts";
import { type Sort, sortKey } from "@/lib/users/model/sort.ts";
import { tenantIdsOf, type UserSummary } from "@/lib/users/model/summary.ts";

interface Entry {
  user: UserSummary;
  text: string;
}

/** Users held in memory, and read by the plain definition of a query. */
export class Snapshot implements UserSource {
  readonly #entries: Entry[];
  readonly #sorted = new Map<Sort, (Entry & SortedUser)[]>();

  constructor(users: readonly UserSummary[], mapping: Mapping) {
    this.#entries = users.map((user) => ({ user, text: searchTextOf(user, mapping) }));
  }

  page(request: PageRequest): Promise<SortedUser[]> {
    const { sort, direction, after, limit } = request;
    const compare = inOrder(direction);
    const ascending = this.#ascending(sort);
    const rows = (direction === "asc" ? ascending : ascending.toReversed()).values()
      .filter((row) => after === null || compare(after, row) < 0)
      .filter(({ user, text }) => isSelected(user, text, request))
      .take(limit)
      .map(({ key, id, user }) => ({ key, id, user }));
    return Promise.resolve([...rows]);
  }

  async countedPage(request: PageRequest, scope: Selection["tenantIds"]): Promise<CountedPage> {
    const inScope = this.#selected({ terms: [], tenantIds: scope }).length;
    return { rows: await this.page(request), matches: await this.count(request), inScope };
  }

  count(selection: Selection): Promise<Count> {
    return Promise.resolve({ total: this.#selected(selection).length, exact: true });
  }

  facets(selection: Selection): Promise<FacetCounts> {
    const users = this.#selected({ ...selection, filters: {} });
    const inUse = FACETS.flatMap((facet) =>
      [...new Set(users.flatMap((user) => valuesOf(user, facet)))].map((value) => ({
        facet,
        value,
      }))
    );
    return countFacets(
      selection.filters ?? {},
      inUse,
      (choices) =>
        Promise.resolve(
          choices.map((filters) =>
            users.filter((user) => passesFilters(user, { filters, tenantIds: null })).length
          ),
        ),
    );
  }

  countMembers(groups: readonly ReadonlySet<string>[]): Promise<number[]> {
    const belongings = this.#entries.map(({ user }) => tenantIdsOf(user));
    return Promise.resolve(
      groups.map((group) => belongings.filter((ids) => ids.some((id) => group.has(id))).length),
    );
  }

  summary(id: string): Promise<UserSummary | null> {
    return Promise.resolve(this.#entries.find(({ user }) => user.id === id)?.user ?? null);
  }

  #selected(selection: Selection): UserSummary[] {
    return this.#entries.filter(({ user, text }) => isSelected(user, text, selection))
      .map(({ user }) => user);
  }

  #ascending(sort: Sort): (Entry & SortedUser)[] {
    let rows = this.#sorted.get(sort);
    if (rows === undefined) {
      rows = this.#entries
        .map((entry) => ({ ...entry, key: sortKey(entry.user, sort), id: entry.user.id }))
        .sort(inOrder("asc"));
      this.#sorted.set(sort, rows);
    }
    return rows;
  }
}

/** How long a finished scan answers further requests. */
const SHARE_FOR_MS = 3000;

interface Scan {
  snapshot: Snapshot;
  /** Whether Kratos refused some identities, which the snapshot then lacks. */
  hasUnreadable: boolean;
}

/** Answers from Kratos while the mirror cannot: one whole scan at a time, shared by all who ask. */
export class Fallback {
  #shared: Promise<Scan> | null = null;
  /** Whether `#shared` still waits for the scan before it, and so will see every change so far. */
  #waiting = false;
  #lastEnded: Promise<void> = Promise.resolve();
  #expiry: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly origin: Origin, private readonly maxUsers: number) {}

  /** @throws {Error} if the directory is too large, or if Kratos or Keto fails at any point. */
  scan(): Promise<Scan> {
    if (this.#shared) return this.#shared;
    this.#waiting = true;
    const scan = this.#shared = this.#lastEnded.then(() => {
      this.#waiting = false;
      return this.#read();
    });
    const forgetIn = (delay: number) => (): void => {
      if (this.#shared === scan) this.#expiry = setTimeout(() => this.forget(), delay);
    };
    this.#lastEnded = scan.then(forgetIn(SHARE_FOR_MS), forgetIn(0));
    return scan;
  }

  /** Makes the next request get a scan that begins after now. */
  forget(): void {
    clearTimeout(this.#expiry);
    if (!this.#waiting) this.#shared = null;
  }

  async #read(): Promise<Scan> {
    this.#checkSize(await this.origin.count());
    const users: UserSummary[] = [];
    let hasUnreadable = false;
    for await (const page of this.origin.scan(await this.origin.memberships(), null)) {
      this.#checkSize(users.push(...page.users));
      hasUnreadable ||= page.unreadable.length > 0;
    }
    return { snapshot: new Snapshot(users, this.origin.mapping), hasUnreadable };
  }

  #checkSize(users: number): void {
    if (users > this.maxUsers) {
      throw new Error(`the directory holds more than FALLBACK_MAX_USERS (${this.maxUsers})`);
    }
  }
}
