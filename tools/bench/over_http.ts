/** Measures a Roster from outside, as admins and programs meet it. Any release answers these calls. */
import { setTimeout as sleep } from "node:timers/promises";
import type { MirrorReport } from "@/lib/mirror/report.ts";
import type { SearchPage, UserPage } from "@/lib/users/read/item.ts";
import { makePerson } from "@/tools/people/person.ts";
import { Random } from "@/tools/people/random.ts";
import { TENANTS } from "./population.ts";
import type { BenchQuery } from "./queries.ts";
import { medianMs, quantile, timed } from "./timing.ts";

/** Session tokens, by the number of tenants in the admin's scope; 0 is a global admin. */
export type Tokens = Readonly<Record<number, string>>;

export interface ConcurrentSearches {
  perSecond: number;
  p99Ms: number;
  errors: number;
}

export interface HttpResult {
  /** Each query's median, by its label. */
  queryMs: Map<string, number>;
  /** 16 admins, and then 32 while a sync runs. */
  idle: Pick<ConcurrentSearches, "perSecond" | "errors">;
  duringSync: ConcurrentSearches;
}

const WARM_UP_MS = 5000;
const TURNS = 5;
const TURN_MS = 3000;
const DURING_SYNC_MS = 30_000;

/** The start of someone's name or email, as an admin types it. */
function someSearch(random: Random): URLSearchParams {
  const { name, email } = makePerson(random.below(3500), TENANTS).identity.traits;
  const text = random.chance(0.6) && typeof name === "string" ? name : email;
  const search = text.slice(0, 1 + random.below(Math.min(text.length, 8)));
  return new URLSearchParams({ search, sort: random.pick(["createdAt", "name"]) });
}

export class RosterClient {
  /** Gives each call of `search` other searches than the last, and every client the same ones. */
  #runs = 0;

  constructor(private readonly url: string, private readonly tokens: Tokens) {}

  /** Waits until a sync that began after `since` has finished. */
  async synced(since: string | null = null): Promise<void> {
    while (true) {
      const { mirror } = await this.#call<MirrorReport>("mirror");
      if (mirror.error) throw new Error(`The sync failed: ${mirror.error}`);
      if (mirror.refreshedAt !== since && mirror.progress === null) return;
      await sleep(250);
    }
  }

  async sync(): Promise<void> {
    const { mirror } = await this.#call<MirrorReport>("mirror");
    await this.#call("mirror/sync", 0, "POST");
    await this.synced(mirror.refreshedAt);
  }

  /** Asks one query, and throws unless the mirror answers it as expected. */
  async ask({ label, params, tenants, needsSuggestion }: BenchQuery): Promise<void> {
    const { source, suggestion } = await this.#call<SearchPage>(`users?${params}`, tenants);
    if (source !== "mirror") throw new Error(`The mirror did not answer ${label}`);
    if (needsSuggestion && suggestion === null) throw new Error(`No suggestion for ${label}`);
  }

  /** Admins search with no pause, for `maxMs` or until `work` is done. Waits for `work`. */
  async search(
    admins: number,
    maxMs: number,
    work?: Promise<unknown>,
  ): Promise<ConcurrentSearches> {
    const [began, run] = [performance.now(), ++this.#runs];
    let end = began + maxMs;
    const done = work?.then(() => end = Math.min(end, performance.now()));
    const times: number[] = [];
    let errors = 0;

    const admin = async (random: Random): Promise<void> => {
      while (performance.now() < end) {
        const path = `users?${someSearch(random)}`;
        const { ms, value: page } = await timed(() => this.#call<UserPage>(path).catch(() => null));
        times.push(ms);
        if (page?.source !== "mirror") errors++;
      }
    };
    await Promise.all(
      Array.from({ length: admins }, (_, number) => admin(new Random(run, 9, number))),
    );
    const perSecond = times.length / (performance.now() - began) * 1000;
    await done;
    return { perSecond, p99Ms: quantile(times, 0.99), errors };
  }

  async #call<Reply>(path: string, tenants = 0, method = "GET"): Promise<Reply> {
    const headers = { "X-Session-Token": this.tokens[tenants]! };
    return await (await fetch(`${this.url}/v1/admin/${path}`, { method, headers })).json();
  }
}

/**
 * Measures this release, which is the first client, and any other on the queries that it can answer.
 * They take turns, because a virtual machine's speed drifts.
 */
export async function measureOverHttp(
  clients: readonly RosterClient[],
  queries: readonly BenchQuery[],
): Promise<HttpResult[]> {
  const sides = clients.map((client) => ({
    client,
    queryMs: new Map<string, number>(),
    turns: [] as ConcurrentSearches[],
  }));
  for (const { client } of sides) await client.search(16, WARM_UP_MS);
  for (const query of queries) {
    for (const { client, queryMs } of query.isCompared ? sides : sides.slice(0, 1)) {
      queryMs.set(query.label, await medianMs(() => client.ask(query)));
    }
  }
  for (let turn = 0; turn < TURNS; turn++) {
    for (const { client, turns } of sides) turns.push(await client.search(16, TURN_MS));
  }
  const results: HttpResult[] = [];
  for (const { client, queryMs, turns } of sides) {
    results.push({
      queryMs,
      idle: {
        perSecond: quantile(turns.map(({ perSecond }) => perSecond), 0.5),
        errors: turns.reduce((sum, { errors }) => sum + errors, 0),
      },
      duringSync: await client.search(32, DURING_SYNC_MS, client.sync()),
    });
  }
  return results;
}
