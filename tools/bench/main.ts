/** The benchmark. It prints Markdown; docs/performance.md has the method and the current figures. */
import { cpus, totalmem } from "node:os";
import { readFlags, refuse, wholeNumber } from "@/cli/flags.ts";
import { build } from "@/cli/launcher/start.ts";
import { chart } from "./chart.ts";
import { benchCsv } from "./csv.ts";
import { benchDirectory, type DirectoryResult } from "./directory.ts";
import { benchDrift } from "./drift.ts";
import { benchFill } from "./fill.ts";
import { queryTable, summaryTable } from "./report.ts";

const flags = readFlags("deno task bench [--users N]... [--chart FILE] [--only fill|csv|drift]", {
  users: { type: "string", multiple: true, default: ["3500", "100000", "1000000"] },
  chart: { type: "string" },
  only: { type: "string", default: "queries" },
});
const sizes = flags.users.map((users) => wholeNumber("--users", users, 1000, 2_000_000));

async function benchQueries(): Promise<void> {
  const results: DirectoryResult[] = [];
  for (const users of sizes) {
    results.push(await benchDirectory(users));
    console.log(`\n### ${users.toLocaleString("en")} users, ms\n\n${queryTable(results.at(-1)!)}`);
  }
  console.log(`\n### Summary\n\n${summaryTable(results)}`);
  if (flags.chart) await Deno.writeTextFile(flags.chart, chart(results.at(-1)!));
}

const PARTS: Record<string, () => Promise<void>> = {
  queries: benchQueries,
  fill: benchFill,
  csv: benchCsv,
  drift: benchDrift,
};
const run = PARTS[flags.only] ?? refuse(`--only must be one of ${Object.keys(PARTS).join(", ")}`);
if (await build() !== 0) Deno.exit(2);
console.log(
  `${cpus().length} × ${cpus()[0]?.model}, ${
    Math.round(totalmem() / 2 ** 30)
  } GB, Deno ${Deno.version.deno}`,
);
await run();
Deno.exit(0);
