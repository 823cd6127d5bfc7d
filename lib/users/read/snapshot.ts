import { inOrder } from "@/lib/base/paging/order.ts";
import type { Mapping } from "@/lib/users/model/mapping.ts";
import {
  type Count,
  isSelected,
  type PageRequest,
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

  count(selection: Selection): Promise<Count> {
    const selected = this.#entries.filter(({ user, text }) => isSelected(user, text, selection));
    return Promise.resolve({ total: selected.length, exact: true });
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
