import { deepStrictEqual } from "node:assert";
import type { Redis } from "ioredis";
import type { Services } from "@/lib/app/services.ts";
import type { PageRequest } from "@/lib/users/model/selection.ts";
import type { UserPage } from "@/lib/users/read/item.ts";
import { requestOf } from "@/lib/users/read/list.ts";
import type { PostgresUsers, ScopeForm } from "./postgres_users.ts";
import type { BenchQuery } from "./queries.ts";
import type { LongestCall } from "./redis_watch.ts";
import { medianMs, quantile, timed } from "./timing.ts";
import { type PlainAnswer, readWholeMirror } from "./whole_mirror.ts";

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
  /** Roster's first timed run. An earlier query may have cached its scope. */
  firstRun: number;
  /** Null where PostgreSQL was not asked. */
  postgres: number | null;
}

const idsOf = (rows: readonly { id: string }[]): string[] => rows.map(({ id }) => id);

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

/** The time of a page and its count in PostgreSQL. @throws unless they are the expected ones. */
async function timePostgres(
  pgUsers: PostgresUsers,
  request: PageRequest,
  expected: PlainAnswer,
  label: string,
): Promise<number> {
  deepStrictEqual(
    [idsOf(await pgUsers.page(request, "join")), await pgUsers.count(request, "join")],
    [idsOf(expected.rows), expected.total],
    `PostgreSQL: ${label}`,
  );
  const forms: ScopeForm[] = request.tenantIds ? ["join", "array"] : ["join"];
  return await bestOf(forms, (form) => pgUsers.page(request, form)) +
    await bestOf(forms, (form) => pgUsers.count(request, form));
}

/**
 * Times every query on Roster and, if it is given, on PostgreSQL.
 * @throws if either differs from the plain function in a row or an exact count.
 */
export async function timeQueries(
  { users, origin }: Services,
  queries: readonly BenchQuery[],
  pgUsers: PostgresUsers | null,
  redis: Redis,
  longest: LongestCall,
): Promise<QueryTimes[]> {
  const requests = queries.map(({ query, scope }) => requestOf(query, scope));
  const plain = await readWholeMirror(redis, requests, origin.mapping);
  await pgUsers?.load(origin.scan(await origin.memberships(), null), origin.mapping);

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
  for (const [at, { label, firstPage, query, isCompared }] of queries.entries()) {
    const expected = plain[at]!;
    const { ms: firstRun, value: ours } = firstRuns[at]!;
    deepStrictEqual(
      [ours.source, idsOf(ours.items), ours.totalExact ? ours.total : expected.total],
      ["mirror", idsOf(expected.rows.slice(0, query.limit)), expected.total],
      `Roster: ${label}`,
    );
    queryTimes.push({
      label,
      firstPage,
      matches: expected.total,
      estimate: ours.totalExact ? null : ours.total,
      roster: quantile(passes[at]!, 0.5),
      firstRun,
      postgres: pgUsers && isCompared
        ? await timePostgres(pgUsers, requests[at]!, expected, label)
        : null,
    });
  }
  return queryTimes;
}
