import type { DirectoryResult } from "./directory.ts";
import { figure, markdownTable } from "./markdown.ts";
import type { QueryTimes } from "./time_queries.ts";
import { geometricMean } from "./timing.ts";

type Figure = [
  name: string,
  value: (result: DirectoryResult, smaller?: DirectoryResult) => string | number,
];

const pair = (values: readonly number[]): string => values.map(figure).join(" / ");

/** A figure of the queries, before and after churn. */
function ofQueries(
  measure: (queryTimes: QueryTimes[], smaller?: QueryTimes[]) => number,
): Figure[1] {
  return ({ queryTimes }, smaller) =>
    pair(queryTimes.map((phase, at) => measure(phase, smaller?.queryTimes[at])));
}

function slowest(time: "roster" | "postgres" | "firstRun"): Figure[1] {
  return ofQueries((queryTimes) => Math.max(...queryTimes.map((one) => one[time])));
}

const speedUp = ofQueries((queryTimes) =>
  geometricMean(queryTimes.map(({ postgres, roster }) => postgres / roster))
);

function deepPageRatio(queryTimes: QueryTimes[]): number {
  const firstOf = (deep: QueryTimes): QueryTimes =>
    queryTimes.find(({ label }) => label === deep.firstPage)!;
  return Math.max(
    ...queryTimes.filter((one) => one.firstPage).map((one) => one.roster / firstOf(one).roster),
  );
}

const growth = ofQueries((queryTimes, smaller) =>
  Math.max(...queryTimes.map((one, at) => one.roster / smaller![at]!.roster))
);

const FIGURES: readonly Figure[] = [
  ["Slowest query, Roster, ms †", slowest("roster")],
  ["Slowest query, PostgreSQL, ms †", slowest("postgres")],
  ["PostgreSQL ÷ Roster, geometric mean †", speedUp],
  ["Page 1,000 ÷ page 1, worst query †", ofQueries(deepPageRatio)],
  [
    "Time ÷ time at the previous size, worst query †",
    (result, smaller) => smaller ? growth(result, smaller) : "",
  ],
  ["Slowest first run, scope not cached, ms †", slowest("firstRun")],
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
    ({ redisBytesEach }) => pair(redisBytesEach.map((bytes) => bytes / 1000)),
  ],
  [
    "App's peak memory, alone / with 32 admins, MB",
    ({ appPeakBytes }) => pair(appPeakBytes.map((bytes) => bytes / 1e6)),
  ],
  ["First sync / with no change / after churn, s", ({ seconds }) => pair(Object.values(seconds))],
  ["Index writes in the sync with no change", ({ unchangedWrites }) => unchangedWrites],
  ["Export of everyone, s", ({ exportSeconds }) => exportSeconds],
  [
    "32 admins during a sync, searches a second",
    ({ concurrent }) => Math.round(concurrent.perSecond),
  ],
  ["Their median / p99, ms", ({ concurrent }) => pair([concurrent.medianMs, concurrent.p99Ms])],
  ["Their errors", ({ concurrent }) => concurrent.errors],
];

export function summaryTable(results: readonly DirectoryResult[]): string {
  return markdownTable(
    ["Users", ...results.map(({ users }) => figure(users))],
    FIGURES.map((
      [name, value],
    ) => [name, ...results.map((result, at) => value(result, results[at - 1]))]),
  ) + "\n† Before / after 20% of the users were changed, added or deleted.\n";
}

/** Every query at one size. PostgreSQL's time is bold where it is the shorter. */
export function queryTable({ queryTimes: [fresh, churned] }: DirectoryResult): string {
  const both = ({ roster, postgres }: QueryTimes): (string | number)[] => [
    roster,
    postgres < roster ? `**${figure(postgres)}**` : postgres,
  ];
  return markdownTable(
    [
      "Query",
      "Matches",
      "Roster's count",
      "Roster",
      "PostgreSQL",
      "Baseline",
      "Roster, churned",
      "PostgreSQL, churned",
    ],
    fresh.map((one, at) => [
      one.label,
      one.matches,
      one.estimate ?? "exact",
      ...both(one),
      one.wholeMirror,
      ...both(churned[at]!),
    ]),
  );
}
