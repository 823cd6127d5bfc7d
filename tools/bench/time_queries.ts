import { deepStrictEqual } from "node:assert";
import type { Redis } from "ioredis";
import type { Services } from "@/lib/app/services.ts";
import type { UserPage } from "@/lib/users/read/item.ts";
import { requestOf } from "@/lib/users/read/list.ts";
import type { PostgresUsers, ScopeForm } from "./postgres_users.ts";
import { benchQueries } from "./queries.ts";
import type { LongestCall } from "./redis_watch.ts";
import { medianMs, quantile, timed } from "./timing.ts";
import { readWholeMirror } from "./whole_mirror.ts";

const PASSES = 5;
const PASS_MS = 40;

/** One query's times for a page with its count, in milliseconds. */
export interface QueryTimes {
  label: string;
  firstPage: string | null;
  matches: number;
  /** Roster's total, if it was an estimate. */
  estimate: number | null;
  roster: number;
  /** Roster's first run, before the scope is cached. */
  firstRun: number;
  postgres: number;
  wholeMirror: number;
}

async function bestOf(
  forms: ScopeForm[],
  run: (form: ScopeForm) => Promise<unknown>,
): Promise<number> {
  const tries = [];
  for (const form of forms) {
    tries.push({
      form,
      ms: forms.length > 1 ? (await timed(() => run(form))).ms : 0,
    });
  }
  // Skip a form whose first run was several times slower.
  const fastest = Math.min(...tries.map(({ ms }) => ms));
  const medians = [];
  for (const { form, ms } of tries) {
    if (ms <= fastest * 5 + 50) medians.push(await medianMs(() => run(form)));
  }
  return Math.min(...medians);
}

/** Times every query on Roster, PostgreSQL and the baseline. @throws if they disagree on a row or a count. */
export async function timeQueries(
  { users, tenants, origin }: Services,
  pgUsers: PostgresUsers,
  redis: Redis,
  longest: LongestCall,
): Promise<QueryTimes[]> {
  const queries = await benchQueries(await tenants.tree(), users);
  const requests = queries.map(({ query, scope }) => requestOf(query, scope));
  const baseline = await readWholeMirror(redis, requests, origin.mapping);
  await pgUsers.load(origin.scan(await origin.memberships(), null), origin.mapping);

  const firstRuns: { ms: number; value: UserPage }[] = [];
  const passes = queries.map((): number[] => []);
  await longest.during("queries", async () => {
    for (const { query, scope } of queries) {
      firstRuns.push(await timed(() => users.list(query, scope)));
    }
    // Times of a millisecond or two drift with the machine, so they are taken in several passes.
    for (let pass = 0; pass < PASSES; pass++) {
      for (const [at, { query, scope }] of queries.entries()) {
        passes[at]!.push(await medianMs(() => users.list(query, scope), PASS_MS));
      }
    }
  });

  const queryTimes: QueryTimes[] = [];
  for (const [at, { label, firstPage, query }] of queries.entries()) {
    const [request, expected] = [requests[at]!, baseline[at]!];
    const ids = (rows: { id: string }[]): string[] =>
      rows.slice(0, query.limit).map(({ id }) => id);
    const { ms: firstRun, value: ours } = firstRuns[at]!;
    deepStrictEqual(
      [ours.source, ids(ours.items)],
      ["mirror", ids(expected.rows)],
      `Roster: ${label}`,
    );
    deepStrictEqual(
      ids(await pgUsers.page(request, "join")),
      ids(expected.rows),
      `PostgreSQL: ${label}`,
    );
    deepStrictEqual(
      await pgUsers.count(request, "join"),
      expected.total,
      `PostgreSQL's count: ${label}`,
    );
    if (ours.totalExact) deepStrictEqual(ours.total, expected.total, `Roster's count: ${label}`);

    const forms: ScopeForm[] = request.tenantIds ? ["join", "array"] : ["join"];
    const page = await bestOf(forms, (form) => pgUsers.page(request, form));
    const count = await bestOf(forms, (form) => pgUsers.count(request, form));
    queryTimes.push({
      label,
      firstPage,
      matches: expected.total,
      estimate: ours.totalExact ? null : ours.total,
      roster: quantile(passes[at]!, 0.5),
      firstRun,
      postgres: page + count,
      wholeMirror: expected.ms,
    });
  }
  return queryTimes;
}
