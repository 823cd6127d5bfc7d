import { type Position, rowsAfter } from "@/lib/base/paging/order.ts";
import { isUuid } from "@/lib/ory/identity.ts";
import {
  belongsTo,
  type Count,
  type PageRequest,
  type Selection,
  type SortedUser,
  type UserSource,
} from "@/lib/users/model/selection.ts";
import { SORTS } from "@/lib/users/model/sort.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { ScopeNotCached, SummariesLost } from "../errors.ts";
import { readSummaries } from "./entries.ts";
import type { Index } from "./index.ts";
import { justAbove, justBelow, positionOf } from "./members.ts";
import { planSelection, type QueryPlan } from "./plan.ts";
import { cacheScope } from "./scopes.ts";
import { countMembers } from "./tenant_lists.ts";
import type { Tuning } from "./tuning.ts";

/** A search with more candidates than this is counted from a sample. */
export const EXACT_COUNT_LIMIT = 5000;
const ATTEMPTS = 4;

/** Reads users from one index. Every method may throw `IndexLost` or `RedisUnavailable`. */
export class IndexSource implements UserSource {
  readonly #caching = new Map<ReadonlySet<string>, Promise<void>>();

  constructor(readonly index: Index, private readonly tuning: Tuning) {}

  /** @throws {SummariesLost} */
  async page(request: PageRequest): Promise<SortedUser[]> {
    const rows: SortedUser[] = [];
    const missed = new Set<string>();
    for (let after = request.after;;) {
      const limit = request.limit - rows.length;
      const positions = await this.#positions({ ...request, after, limit });
      const summaries = await this.#summaries(positions.map(({ id }) => id));
      // A summary may have changed or gone since the index was read.
      const missing = positions.filter((_, at) => summaries[at] === null).map(({ id }) => id);
      if (missing.some((id) => missed.has(id))) throw new SummariesLost(missing);
      for (const id of missing) missed.add(id);
      if (missing.length > 0) continue;

      positions.forEach((position, at) => {
        const user = summaries[at]!;
        const fits = belongsTo(user, request.tenantIds) &&
          (request.status ?? user.status) === user.status;
        if (fits) rows.push({ ...position, user });
      });
      if (positions.length < limit || rows.length === request.limit) return rows;
      after = positions.at(-1)!;
    }
  }

  async count(selection: Selection): Promise<Count> {
    const plan = planSelection(this.index, selection);
    const limits = { budget: this.tuning.budget, exactUpTo: EXACT_COUNT_LIMIT };
    for (let total = 0, from = 0;;) {
      const [matches, exact, next] = await this.#run<[number, number, number]>(
        "count",
        selection,
        plan,
        { ...limits, from },
      );
      total += matches;
      if (next === 0) return { total, exact: exact === 1 };
      from = next;
    }
  }

  countMembers(groups: readonly ReadonlySet<string>[]): Promise<number[]> {
    return countMembers(this.index, groups);
  }

  async summary(id: string): Promise<UserSummary | null> {
    return isUuid(id) ? (await this.#summaries([id]))[0]! : null;
  }

  /** Other programs know these keys, so one that does not hold its user counts as lost. */
  async #summaries(ids: string[]): Promise<(UserSummary | null)[]> {
    return (await readSummaries(this.index.store, ids)).map((json, at) => {
      try {
        const user: UserSummary = JSON.parse(json!);
        return user.id === ids[at] && Array.isArray(user.appointments) ? user : null;
      } catch {
        return null;
      }
    });
  }

  async #positions(request: PageRequest): Promise<Position[]> {
    const { few, budget } = this.tuning;
    const plan = planSelection(this.index, request);
    const ascending = request.direction === "asc";
    const order = {
      sort: SORTS.indexOf(request.sort) + 1,
      ranking: plan.keys.add(...this.index.keys.ranking(request.sort)),
      ascending,
    };

    const found = new Map<string, Position>();
    let after = request.after === null ? "" : (ascending ? justAbove : justBelow)(request.after);
    // Each stretch that falls short suggests false candidates, so the next one aims higher.
    for (let want = request.limit, factor = 1;; factor *= 3) {
      const args = { ...order, few, budget, after, want: Math.min(want * factor, budget >> 1) };
      const [reached, members] = await this.#run<[string, string[]]>("find", request, plan, args);
      for (const position of members.map(positionOf)) found.set(position.id, position);
      const page = rowsAfter([...found.values()], request);
      if (page.length === request.limit || reached === "") return page;
      want = request.limit - page.length;
      after = reached;
    }
  }

  async #run<Reply>(
    script: string,
    { tenantIds }: Selection,
    plan: QueryPlan,
    args: Record<string, unknown>,
  ): Promise<Reply> {
    for (let attempt = 1;; attempt++) {
      try {
        return await this.index.run<Reply>(script, plan.keys, { args: { ...plan.args, ...args } });
      } catch (error) {
        if (!(error instanceof ScopeNotCached) || attempt === ATTEMPTS) throw error;
        await this.#cacheScope(tenantIds!);
      }
    }
  }

  /** A page and its counts miss the same scope together, and share one merge. */
  #cacheScope(scope: ReadonlySet<string>): Promise<void> {
    let caching = this.#caching.get(scope);
    if (caching === undefined) {
      caching = cacheScope(this.index, scope).finally(() => this.#caching.delete(scope));
      this.#caching.set(scope, caching);
    }
    return caching;
  }
}
