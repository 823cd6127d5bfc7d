import { type Position, rowsAfter } from "@/lib/base/paging/order.ts";
import type { Filters } from "@/lib/users/model/filters.ts";
import type { PageRequest, Selection } from "@/lib/users/model/selection.ts";
import { SORTS } from "@/lib/users/model/sort.ts";
import { ScopeNotCached } from "../errors.ts";
import type { Index } from "./index.ts";
import { justAbove, justBelow, positionOf } from "./members.ts";
import { QueryPlan } from "./plan.ts";
import { cacheScope } from "./scopes.ts";
import type { Tuning } from "./tuning.ts";

const ATTEMPTS = 5;
const CHOICES_PER_CALL = 32;

export type CountReply = [total: number, exact: 0 | 1, candidates: number];
type FindReply = [reached: string, members: string[], matches: CountReply, inScope: number];

/** How much checking a count may take: see `lua/shared/selection.lua`. */
export type CountLimits = Pick<Tuning, "exactUpTo" | "sampleRuns">;

export interface Counting {
  scope: Selection["tenantIds"];
  limits: CountLimits;
}

export interface Totals {
  matches: CountReply;
  inScope: number;
}

/** Runs queries on one partition of an index. Its methods throw the errors of `../errors.ts`. */
export class IndexReader {
  readonly #caching = new Map<ReadonlySet<string>, Promise<void>>();

  constructor(
    private readonly index: Index,
    private readonly tuning: Tuning,
    /** From 0 to below 1. Each partition has its own, so that together they sample old and new users. */
    private readonly sampleOffset: number,
  ) {}

  /** With `counting`, the first call to Redis also counts the matches and the users in that scope. */
  async find(
    request: PageRequest,
    counting?: Counting,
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
      const args = { ...order, ...counting?.limits, few, budget, after, want, counted, whole };
      const [reached, members, matches, inScope] = await this.#run<FindReply>("find", plan, args);
      if (counted) totals = { matches, inScope };
      for (const position of members.map(positionOf)) found.set(position.id, position);
      const positions = rowsAfter([...found.values()], request);
      if (positions.length === request.limit || reached === "") return { positions, totals };
      need = request.limit - positions.length;
      after = reached;
    }
  }

  /** Counts a selection once for each choice of filters, which replaces its own. */
  async countEach(
    selection: Selection,
    choices: Filters[],
    limits: CountLimits,
  ): Promise<CountReply[]> {
    const counts: CountReply[] = [];
    while (counts.length < choices.length) {
      const plan = new QueryPlan(this.index, { ...selection, filters: {} });
      const conditions = choices.slice(counts.length, counts.length + CHOICES_PER_CALL)
        .map((filters) => plan.addFilters(filters));
      counts.push(...await this.#run<CountReply[]>("count", plan, { conditions, ...limits }));
    }
    return counts;
  }

  async #run<Reply>(
    script: string,
    plan: QueryPlan,
    args: Record<string, unknown>,
  ): Promise<Reply> {
    const call = { args: { ...plan.args, ...args, sampleOffset: this.sampleOffset } };
    for (let attempt = 1;; attempt++) {
      try {
        return await this.index.run<Reply>(script, plan.keys, call);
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
