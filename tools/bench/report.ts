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

function slowest(
  queryTimes: QueryTimes[],
  engine: "roster" | "postgres",
  part: "page" | "withCount" = "page",
): number {
  return Math.max(...queryTimes.map((one) => one[engine][part]));
}

function speedUp(part: "page" | "withCount"): Figure[1] {
  return ofQueries((queryTimes) =>
    geometricMean(queryTimes.map((one) => one.postgres[part] / one.roster[part]))
  );
}

function deepPageRatio(queryTimes: QueryTimes[]): number {
  const firstOf = (deep: QueryTimes): QueryTimes =>
    queryTimes.find(({ label }) => label === deep.firstPage)!;
  return Math.max(
    ...queryTimes.filter((one) => one.firstPage).map((one) =>
      one.roster.page / firstOf(one).roster.page
    ),
  );
}

const growth = ofQueries((queryTimes, smaller) =>
  Math.max(...queryTimes.map((one, at) => one.roster.page / smaller![at]!.roster.page))
);

const FIGURES: readonly Figure[] = [
  ["Slowest page, Roster, ms †", ofQueries((queryTimes) => slowest(queryTimes, "roster"))],
  ["Slowest page, PostgreSQL, ms †", ofQueries((queryTimes) => slowest(queryTimes, "postgres"))],
  [
    "Slowest page, PostgreSQL ÷ Roster †",
    ofQueries((queryTimes) => slowest(queryTimes, "postgres") / slowest(queryTimes, "roster")),
  ],
  [
    "Slowest page with count, Roster, ms †",
    ofQueries((queryTimes) => slowest(queryTimes, "roster", "withCount")),
  ],
  ["Geometric mean, PostgreSQL ÷ Roster, page †", speedUp("page")],
  ["The same, page with count †", speedUp("withCount")],
  ["Worst page 1,000 ÷ page 1 †", ofQueries(deepPageRatio)],
  [
    "Worst page ÷ at the size before †",
    (result, smaller) => smaller ? growth(result, smaller) : "",
  ],
  [
    "Slowest first run, scope not cached, ms †",
    ofQueries((queryTimes) => Math.max(...queryTimes.map(({ roster }) => roster.firstRun))),
  ],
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
  ["First fill / unchanged sync / churn's sync, s", ({ seconds }) => pair(Object.values(seconds))],
  ["Index writes of the unchanged sync", ({ unchangedWrites }) => unchangedWrites],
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

/** Every query at one size. A page that PostgreSQL serves faster is bold. */
export function queryTable({ queryTimes: [fresh, churned] }: DirectoryResult): string {
  const pages = ({ roster, postgres }: QueryTimes): (string | number)[] => [
    roster.page,
    postgres.page < roster.page ? `**${figure(postgres.page)}**` : postgres.page,
  ];
  return markdownTable(
    [
      "Query",
      "Matches",
      "Our estimate",
      "Page",
      "PG",
      "With count",
      "PG",
      "Page, churned",
      "PG",
      "Whole mirror",
    ],
    fresh.map((one, at) => [
      one.label,
      one.matches,
      one.estimate ?? "exact",
      ...pages(one),
      one.roster.withCount,
      one.postgres.withCount,
      ...pages(churned[at]!),
      one.wholeMirror,
    ]),
  );
}
