import type { DirectoryResult } from "./directory.ts";
import { figure, markdownTable } from "./markdown.ts";
import type { HttpResult } from "./over_http.ts";
import type { QueryTimes } from "./time_queries.ts";
import { geometricMean } from "./timing.ts";

type Cell = string | number;
type Figure = [name: string, value: (result: DirectoryResult) => Cell];

const pair = (values: readonly number[]): string => values.map(figure).join(" / ");

/** The queries that PostgreSQL answered too. */
export function compared(queryTimes: readonly QueryTimes[]): (QueryTimes & { postgres: number })[] {
  return queryTimes.flatMap((one) =>
    one.postgres === null ? [] : { ...one, postgres: one.postgres }
  );
}

/** A figure of those queries, before churn. */
function ofCompared(measure: (times: ReturnType<typeof compared>) => Cell): Figure[1] {
  return ({ queryTimes: [fresh] }) => measure(compared(fresh));
}

/** The slowest of the queries that `isChosen` picks, before and after churn. */
function slowest(
  isChosen: (one: QueryTimes) => boolean,
  time: "roster" | "firstRun" = "roster",
): Figure[1] {
  return ({ queryTimes }) =>
    pair(
      queryTimes.map((phase) =>
        Math.max(...phase.filter((_, at) => isChosen(queryTimes[0][at]!)).map((one) => one[time]))
      ),
    );
}

const isCompared = ({ postgres }: QueryTimes): boolean => postgres !== null;
const hasFacets = ({ label }: QueryTimes): boolean => label.includes("facets");
const isSuggestion = ({ label }: QueryTimes): boolean => label.includes("suggestion");

/** A figure over HTTP, and in brackets the other release's. */
function overHttp(measure: (http: HttpResult, labels: string[]) => number): Figure[1] {
  return ({ http, other, queryTimes: [fresh] }) => {
    const labels = compared(fresh).map(({ label }) => label);
    return figure(measure(http, labels)) +
      (other ? ` (${figure(measure(other.http, labels))})` : "");
  };
}

const timesOf = ({ queryMs }: HttpResult, labels: string[]): number[] =>
  labels.map((label) => queryMs.get(label)!);

function deepPageRatio(queryTimes: QueryTimes[]): number {
  const firstOf = (deep: QueryTimes): QueryTimes =>
    queryTimes.find(({ label }) => label === deep.firstPage)!;
  return Math.max(
    ...queryTimes.filter((one) => one.firstPage).map((one) => one.roster / firstOf(one).roster),
  );
}

const FIGURES: readonly Figure[] = [
  ["Slowest query over HTTP, ms", overHttp((...result) => Math.max(...timesOf(...result)))],
  ["Their geometric mean, ms", overHttp((...result) => geometricMean(timesOf(...result)))],
  ["16 admins, searches a second", overHttp(({ idle }) => idle.perSecond)],
  [
    "32 admins during a sync, searches a second",
    overHttp(({ duringSync }) => duringSync.perSecond),
  ],
  ["Their p99, ms", overHttp(({ duringSync }) => duringSync.p99Ms)],
  ["Errors under load", overHttp(({ idle, duringSync }) => idle.errors + duringSync.errors)],
  ["Slowest query in process, ms †", slowest(isCompared)],
  [
    "Slowest query, PostgreSQL, ms",
    ofCompared((all) => Math.max(...all.map((one) => one.postgres))),
  ],
  [
    "PostgreSQL ÷ Roster, geometric mean",
    ofCompared((all) => geometricMean(all.map(({ postgres, roster }) => postgres / roster))),
  ],
  [
    "Queries that PostgreSQL wins",
    ofCompared((all) => all.filter(({ postgres, roster }) => postgres < roster).length),
  ],
  [
    "Slowest filtered page, ms †",
    slowest((one) => !isCompared(one) && !hasFacets(one) && !isSuggestion(one)),
  ],
  ["Slowest page with facets, ms †", slowest(hasFacets)],
  [
    "Slowest suggestion over HTTP, ms",
    ({ http, queryTimes: [fresh] }) =>
      Math.max(...timesOf(http, fresh.filter(isSuggestion).map(({ label }) => label))),
  ],
  ["Page 1,000 ÷ page 1, worst query †", ({ queryTimes }) => pair(queryTimes.map(deepPageRatio))],
  ["Slowest first run, ms †", slowest(isCompared, "firstRun")],
  ["First screen, median / worst, ms", ({ browser }) => pair(browser.firstScreen.map(Math.round))],
  ["First screen of a one-word page, ms", ({ browser }) => Math.round(browser.minimalPage)],
  [
    "Search in the browser, median / worst, ms",
    ({ browser }) => pair(browser.search.map(Math.round)),
  ],
  ["JavaScript, gzipped, KB", ({ browser }) => browser.scriptBytes / 1000],
  [
    "Longest Redis call, queries / sync, ms",
    ({ longestCallMs: ms }) => pair([ms.queries, ms.sync]),
  ],
  ["Redis calls over 25 ms", ({ slowCalls }) => slowCalls],
  [
    "Redis memory an identity, KB †",
    ({ redisBytesEach, other, users }) =>
      pair(redisBytesEach.map((bytes) => bytes / 1000)) +
      (other ? ` (${figure(other.redisBytes / users / 1000)})` : ""),
  ],
  [
    "App's peak memory, alone / with 32 admins, MB",
    ({ appPeakBytes }) => pair(appPeakBytes.map((bytes) => bytes / 1e6)),
  ],
  ["First sync / with no change / after churn, s", ({ seconds }) => pair(Object.values(seconds))],
  ["Index writes in the sync with no change", ({ unchangedWrites }) => unchangedWrites],
  ["Export of everyone, s", ({ exportSeconds }) => exportSeconds],
];

export function summaryTable(results: readonly DirectoryResult[]): string {
  return markdownTable(
    ["Users", ...results.map(({ users }) => figure(users))],
    FIGURES.map(([name, value]) => [name, ...results.map(value)]),
  ) + "\n† Before / after 20% of the users were changed, added or deleted.\n";
}

/** Every query at one size, before churn. PostgreSQL's time is bold where it is shorter. */
export function queryTable({ queryTimes: [fresh], http, other }: DirectoryResult): string {
  return markdownTable(
    [
      "Query",
      "Matches",
      "Roster's count",
      "Over HTTP",
      ...other ? ["Other release"] : [],
      "In process",
      "PostgreSQL",
    ],
    fresh.map(({ label, matches, estimate, roster, postgres }) => [
      label,
      matches,
      estimate ?? "exact",
      http.queryMs.get(label)!,
      ...other ? [other.http.queryMs.get(label) ?? ""] : [],
      roster,
      postgres !== null && postgres < roster ? `**${figure(postgres)}**` : postgres ?? "",
    ]),
  );
}
