import { type Position, rowsAfter } from "@/lib/base/paging/order.ts";
import { isUuid } from "@/lib/ory/identity.ts";
import { countFacets, type FacetCounts, type Filters } from "@/lib/users/model/filters.ts";
import {
  type Count,
  type CountedPage,
  type PageRequest,
  passesFilters,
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
import { QueryPlan } from "./plan.ts";
import { cacheScope } from "./scopes.ts";
import { countMembers } from "./tenant_lists.ts";
import type { Tuning } from "./tuning.ts";
import { facetValuesOf, readValueColumns } from "./value_columns.ts";

const ATTEMPTS = 5;
const CHOICES_PER_CALL = 32;

type CountReply = [total: number, exact: 0 | 1];
type FindReply = [reached: string, members: string[], matches: CountReply, inScope: number];
type Totals = Omit<CountedPage, "rows">;

const countOf = ([total, exact]: CountReply): Count => ({ total, exact: exact === 1 });

/** Reads users from one index. Its methods throw the errors of `../errors.ts`. */
export class IndexSource implements UserSource {
  readonly #caching = new Map<ReadonlySet<string>, Promise<void>>();

  constructor(readonly index: Index, private readonly tuning: Tuning) {}

  async page(request: PageRequest): Promise<SortedUser[]> {
    return await this.#rows(request, (await this.#find(request)).positions);
  }

  async countedPage(request: PageRequest, scope: Selection["tenantIds"]): Promise<CountedPage> {
    const { positions, totals } = await this.#find(request, { scope });
    return { rows: await this.#rows(request, positions), ...totals! };
  }

  async count(selection: Selection): Promise<Count> {
    return (await this.#countEach(selection, [selection.filters ?? {}]))[0]!;
  }

  async facets(selection: Selection): Promise<FacetCounts> {
    const inUse = facetValuesOf(await readValueColumns(this.index));
    return await countFacets(
      selection.filters ?? {},
      inUse,
      async (choices) => (await this.#countEach(selection, choices)).map(({ total }) => total),
    );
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

  /** Adds each position's summary, which may have changed or gone since the index was read. */
  async #rows(request: PageRequest, found: Position[]): Promise<SortedUser[]> {
    const rows: SortedUser[] = [];
    const missed = new Set<string>();
    for (let positions = found, { after, limit } = request;;) {
      const summaries = await this.#summaries(positions.map(({ id }) => id));
      const missing = positions.filter((_, at) => summaries[at] === null).map(({ id }) => id);
      if (missing.some((id) => missed.has(id))) throw new SummariesLost(missing);
      for (const id of missing) missed.add(id);
      if (missing.length === 0) {
        positions.forEach(({ key, id }, at) => {
          if (passesFilters(summaries[at]!, request)) rows.push({ key, id, user: summaries[at]! });
        });
        if (positions.length < limit || rows.length === request.limit) return rows;
        [after, limit] = [positions.at(-1)!, request.limit - rows.length];
      }
      ({ positions } = await this.#find({ ...request, after, limit }));
    }
  }

  /** With `counting`, the first call to Redis also counts the matches and the users in that scope. */
  async #find(
    request: PageRequest,
    counting?: { scope: Selection["tenantIds"] },
  ): Promise<{ positions: Position[]; totals?: Totals }> {
    const { few, budget } = this.tuning;
    const plan = new QueryPlan(this.index, request);
    const ascending = request.direction === "asc";
    const order = {
      sort: SORTS.indexOf(request.sort) + 1,
      ranking: plan.keys.add(...this.index.keys.ranking(request.sort)),
      ascending,
    };
    const whole = counting && plan.addScope(counting.scope);

    const found = new Map<string, Position>();
    let totals: Totals | undefined;
    let after = request.after === null ? "" : (ascending ? justAbove : justBelow)(request.after);
    // Each stretch that falls short suggests false candidates, so the next one aims higher.
    for (let need = request.limit, factor = 1;; factor *= 3) {
      const [want, counted] = [Math.min(need * factor, budget >> 1), counting && !totals];
      const args = { ...order, few, budget, after, want, counted, whole };
      const [reached, members, matches, inScope] = await this.#run<FindReply>("find", plan, args);
      if (counted) totals = { matches: countOf(matches), inScope };
      for (const position of members.map(positionOf)) found.set(position.id, position);
      const positions = rowsAfter([...found.values()], request);
      if (positions.length === request.limit || reached === "") return { positions, totals };
      need = request.limit - positions.length;
      after = reached;
    }
  }

  /** Counts a selection once for each choice of filters, which replaces its own. */
  async #countEach(selection: Selection, choices: Filters[]): Promise<Count[]> {
    const counts: Count[] = [];
    while (counts.length < choices.length) {
      const plan = new QueryPlan(this.index, { ...selection, filters: {} });
      const conditions = choices.slice(counts.length, counts.length + CHOICES_PER_CALL)
        .map((filters) => plan.addFilters(filters));
      counts.push(...(await this.#run<CountReply[]>("count", plan, { conditions })).map(countOf));
    }
    return counts;
  }

  async #run<Reply>(
    script: string,
    plan: QueryPlan,
    args: Record<string, unknown>,
  ): Promise<Reply> {
    for (let attempt = 1;; attempt++) {
      try {
        return await this.index.run<Reply>(script, plan.keys, { args: { ...plan.args, ...args } });
      } catch (error) {
        if (!(error instanceof ScopeNotCached) || attempt === ATTEMPTS) throw error;
        await this.#cacheScope(plan.scopes.get(parseInt(error.message))!);
      }
    }
  }

  /** Queries that miss the same scope together share one merge. */
  #cacheScope(scope: ReadonlySet<string>): Promise<void> {
    let caching = this.#caching.get(scope);
    if (caching === undefined) {
      caching = cacheScope(this.index, scope).finally(() => this.#caching.delete(scope));
      this.#caching.set(scope, caching);
    }
    return caching;
  }
}
