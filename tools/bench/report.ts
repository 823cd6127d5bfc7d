import type { DirectoryResult } from "./directory.ts";
import { figure, markdownTable } from "./markdown.ts";
import type { Lap } from "./race.ts";
import { geometricMean } from "./timing.ts";

type Figure = [
  name: string,
  value: (result: DirectoryResult, smaller?: DirectoryResult) => string | number,
];

const pair = (values: readonly number[]): string => values.map(figure).join(" / ");

/** A figure of the queries, before and after churn. */
function ofLaps(measure: (laps: Lap[], smaller?: Lap[]) => number): Figure[1] {
  return ({ laps }, smaller) => pair(laps.map((phase, at) => measure(phase, smaller?.laps[at])));
}

function slowest(
  laps: Lap[],
  engine: "roster" | "postgres",
  part: "page" | "withCount" = "page",
): number {
  return Math.max(...laps.map((lap) => lap[engine][part]));
}

function speedUp(part: "page" | "withCount"): Figure[1] {
  return ofLaps((laps) => geometricMean(laps.map((lap) => lap.postgres[part] / lap.roster[part])));
}

function deepPageRatio(laps: Lap[]): number {
  const firstOf = (deep: Lap): Lap => laps.find(({ label }) => label === deep.firstPage)!;
  return Math.max(
    ...laps.filter((lap) => lap.firstPage).map((lap) => lap.roster.page / firstOf(lap).roster.page),
  );
}

const growth = ofLaps((laps, smaller) =>
  Math.max(...laps.map((lap, at) => lap.roster.page / smaller![at]!.roster.page))
);

const FIGURES: readonly Figure[] = [
  ["Slowest page, Roster, ms †", ofLaps((laps) => slowest(laps, "roster"))],
  ["Slowest page, PostgreSQL, ms †", ofLaps((laps) => slowest(laps, "postgres"))],
  [
    "Slowest page, PostgreSQL ÷ Roster †",
    ofLaps((laps) => slowest(laps, "postgres") / slowest(laps, "roster")),
  ],
  ["Slowest page with count, Roster, ms †", ofLaps((laps) => slowest(laps, "roster", "withCount"))],
  ["Geometric mean, PostgreSQL ÷ Roster, page †", speedUp("page")],
  ["The same, page with count †", speedUp("withCount")],
  ["Worst page 1,000 ÷ page 1 †", ofLaps(deepPageRatio)],
  [
    "Worst page ÷ at the size before †",
    (result, smaller) => smaller ? growth(result, smaller) : "",
  ],
  [
    "Slowest first run, scope not cached, ms †",
    ofLaps((laps) => Math.max(...laps.map(({ roster }) => roster.firstRun))),
  ],
  ["First screen, median / worst, ms", ({ browser }) => pair(browser.firstScreen.map(Math.round))],
  ["First screen of a one-word page, ms", ({ browser }) => Math.round(browser.bareScreen)],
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
  ["32 admins during a sync, searches a second", ({ crowd }) => Math.round(crowd.perSecond)],
  ["Their median / p99, ms", ({ crowd }) => pair([crowd.medianMs, crowd.p99Ms])],
  ["Their errors", ({ crowd }) => crowd.errors],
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
export function queryTable({ laps: [fresh, churned] }: DirectoryResult): string {
  const pages = ({ roster, postgres }: Lap): (string | number)[] => [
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
    fresh.map((lap, at) => [
      lap.label,
      lap.matches,
      lap.estimate ?? "exact",
      ...pages(lap),
      lap.roster.withCount,
      lap.postgres.withCount,
      ...pages(churned[at]!),
      lap.wholeMirror,
    ]),
  );
}
