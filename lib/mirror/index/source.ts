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
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { SummariesLost } from "../errors.ts";
import { readSummaries } from "./entries.ts";
import type { PartitionedIndex } from "./partitions.ts";
import {
  type Counting,
  type CountLimits,
  type CountReply,
  IndexReader,
  type Totals,
} from "./reader.ts";
import { countMembers } from "./tenant_lists.ts";
import type { Tuning } from "./tuning.ts";
import { facetValuesOf, readValueColumns } from "./value_columns.ts";

/** How far above its even share of the candidates a partition still counts exactly at once. */
const SHARE_MARGIN = 1.1;

const sum = (numbers: number[]): number => numbers.reduce((total, one) => total + one);

/**
 * Reads users from an index: it asks all partitions at once, and merges their pages and counts.
 * If any partition fails, so does the read, with one of the errors of `../errors.ts`.
 */
export class IndexSource implements UserSource {
  readonly #readers: IndexReader[];
  readonly #whole: CountLimits;
  /** Each partition's share of the limits, so that together they check as many rows as one would. */
  readonly #share: CountLimits;
  readonly #pageMargin: number;

  constructor(readonly index: PartitionedIndex, tuning: Tuning) {
    const { exactUpTo, sampleRuns } = tuning;
    const { length } = index.partitions;
    const few = Math.ceil(tuning.few / length);
    this.#readers = index.partitions.map((one, number) =>
      new IndexReader(one, { ...tuning, few }, number / length)
    );
    this.#pageMargin = tuning.pageMargin;
    this.#whole = { exactUpTo, sampleRuns };
    this.#share = {
      exactUpTo: Math.min(exactUpTo, Math.ceil(exactUpTo / length * SHARE_MARGIN)),
      sampleRuns: Math.ceil(sampleRuns / length),
    };
  }

  async page(request: PageRequest): Promise<SortedUser[]> {
    return await this.#rows(request, (await this.#find(request)).positions);
  }

  async countedPage(request: PageRequest, scope: Selection["tenantIds"]): Promise<CountedPage> {
    const { positions, totals } = await this.#find(request, { scope, limits: this.#share });
    const [rows, matches] = await Promise.all([
      this.#rows(request, positions),
      this.#total(totals.map(({ matches }) => matches), request, request.filters ?? {}),
    ]);
    return { rows, matches, inScope: sum(totals.map(({ inScope }) => inScope)) };
  }

  async count(selection: Selection): Promise<Count> {
    return (await this.#countEach(selection, [selection.filters ?? {}]))[0]!;
  }

  async facets(selection: Selection): Promise<FacetCounts> {
    const inUse = facetValuesOf((await this.index.map(readValueColumns)).flat());
    return await countFacets(
      selection.filters ?? {},
      inUse,
      async (choices) => (await this.#countEach(selection, choices)).map(({ total }) => total),
    );
  }

  async countMembers(groups: readonly ReadonlySet<string>[]): Promise<number[]> {
    const counts = await this.index.map((partition) => countMembers(partition, groups));
    return groups.map((_, at) => sum(counts.map((own) => own[at]!)));
  }

  async summary(id: string): Promise<UserSummary | null> {
    return isUuid(id) ? (await this.#summaries([id]))[0]! : null;
  }

  #ask<Reply>(question: (reader: IndexReader, at: number) => Promise<Reply>): Promise<Reply[]> {
    return Promise.all(this.#readers.map(question));
  }

  /**
   * A page's positions and, with `counting`, each partition's totals. Each partition is asked for
   * its likely share of the page, and for the rest if all of that share is on the page.
   */
  async #find(
    request: PageRequest,
    counting?: Counting,
  ): Promise<{ positions: Position[]; totals: Totals[] }> {
    const even = request.limit / this.#readers.length;
    const limit = Math.min(request.limit, Math.ceil(even + this.#pageMargin * Math.sqrt(even)));
    const found = await this.#ask((reader) => reader.find({ ...request, limit }, counting));
    const totals = found.flatMap(({ totals }) => totals ?? []);
    const positions = merge(found.map(({ positions }) => positions), request);
    if (limit === request.limit) return { positions, totals };

    const onPage = new Set(positions);
    const rest = await this.#ask(async (reader, at) => {
      const after = found[at]!.positions[limit - 1];
      if (after === undefined || !onPage.has(after)) return [];
      return (await reader.find({ ...request, after, limit: request.limit - limit })).positions;
    });
    return { positions: merge([...rest, positions], request), totals };
  }

  /** Other programs know these keys, so one that does not hold its user counts as lost. */
  async #summaries(ids: string[]): Promise<(UserSummary | null)[]> {
    const stored = new Map<string, string | null>();
    const shares = this.index.split(ids, (id) => id);
    await this.index.map(async (partition, number) => {
      const own = shares[number]!;
      (await readSummaries(partition, own)).forEach((json, at) => stored.set(own[at]!, json));
    });
    return ids.map((id) => {
      try {
        const user: UserSummary = JSON.parse(stored.get(id)!);
        return user.id === id && Array.isArray(user.appointments) ? user : null;
      } catch {
        return null;
      }
    });
  }

  /** Adds each position's summary, which may have changed or gone since the index was read. */
  async #rows(request: PageRequest, first: Position[]): Promise<SortedUser[]> {
    const rows: SortedUser[] = [];
    const missed = new Set<string>();
    for (let positions = first, rest = request;;) {
      const summaries = await this.#summaries(positions.map(({ id }) => id));
      const missing = positions.filter((_, at) => summaries[at] === null).map(({ id }) => id);
      if (missing.some((id) => missed.has(id))) throw new SummariesLost(missing);
      for (const id of missing) missed.add(id);
      if (missing.length === 0) {
        positions.forEach(({ key, id }, at) => {
          if (passesFilters(summaries[at]!, request)) rows.push({ key, id, user: summaries[at]! });
        });
        if (positions.length < rest.limit || rows.length === request.limit) return rows;
        rest = { ...request, after: positions.at(-1)!, limit: request.limit - rows.length };
      }
      ({ positions } = await this.#find(rest));
    }
  }

  async #countEach(selection: Selection, choices: Filters[]): Promise<Count[]> {
    const replies = await this.#ask((reader) => reader.countEach(selection, choices, this.#share));
    return await Promise.all(
      choices.map((filters, at) => this.#total(replies.map((own) => own[at]!), selection, filters)),
    );
  }

  /** Adds up the partitions' counts. The total is exact whenever a single partition's would be. */
  async #total(counts: CountReply[], selection: Selection, filters: Filters): Promise<Count> {
    if (sum(counts.map(([, , candidates]) => candidates)) <= this.#whole.exactUpTo) {
      counts = await Promise.all(
        counts.map(async (count, at) =>
          count[1]
            ? count
            : (await this.#readers[at]!.countEach(selection, [filters], this.#whole))[0]!
        ),
      );
    }
    return {
      total: sum(counts.map(([total]) => total)),
      exact: counts.every(([, exact]) => exact === 1),
    };
  }
}

/** A user who was edited between two calls may be in two lists, and is taken from the last. */
function merge(lists: Position[][], request: PageRequest): Position[] {
  if (lists.length === 1) return lists[0]!;
  return rowsAfter([...new Map(lists.flat().map((one) => [one.id, one])).values()], request);
}
