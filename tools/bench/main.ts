/** The benchmark. It prints Markdown; docs/performance.md has the method and the current figures. */
import { cpus, totalmem } from "node:os";
import { readFlags, refuse, wholeNumber } from "@/cli/flags.ts";
import { build } from "@/cli/launcher/start.ts";
import { chart } from "./chart.ts";
import { benchCsv } from "./csv.ts";
import { benchDirectory, type DirectoryResult } from "./directory.ts";
import { benchDrift } from "./drift.ts";
import { benchFill } from "./fill.ts";
import { benchHistory } from "./history.ts";
import { benchImport, benchUpload } from "./import.ts";
import { benchCluster, benchPartitions } from "./partitions.ts";
import { compared, queryTable, summaryTable } from "./report.ts";

/** What `--only` can choose. Each part starts its own servers, and prints its own tables. */
const PARTS: Record<string, () => Promise<void>> = {
  queries: benchQueries,
  partitions: () => benchPartitions(sizes.at(-1)!),
  cluster: () => benchCluster(sizes.at(-1)!),
  fill: benchFill,
  csv: benchCsv,
  upload: benchUpload,
  import: benchImport,
  drift: benchDrift,
  history: benchHistory,
};

const names = Object.keys(PARTS);
const flags = readFlags(
  `deno task bench [--users N]... [--chart FILE] [--against FOLDER] [--only ${names.join("|")}]...`,
  {
    users: { type: "string", multiple: true, default: ["3500", "100000", "1000000"] },
    chart: { type: "string" },
    against: { type: "string" },
    only: { type: "string", multiple: true, default: ["queries"] },
  },
);
const sizes = flags.users.map((users) => wholeNumber("--users", users, 1000, 20_000_000));
const chosen = new Set(flags.only.flatMap((list) => list.split(",")));
for (const name of chosen) {
  if (!names.includes(name)) refuse(`--only must be one of ${names.join(", ")}, not "${name}"`);
}

async function benchQueries(): Promise<void> {
  const results: DirectoryResult[] = [];
  for (const users of sizes) {
    results.push(await benchDirectory(users, flags.against));
    console.log(`\n### ${users.toLocaleString("en")} users, ms\n\n${queryTable(results.at(-1)!)}`);
  }
  console.log(`\n### Summary\n\n${summaryTable(results)}`);
  const { users, queryTimes: [fresh] } = results.at(-1)!;
  if (flags.chart) await Deno.writeTextFile(flags.chart, chart(users, compared(fresh)));
}

if (await build() !== 0) Deno.exit(2);
console.log(
  `${cpus().length} × ${cpus()[0]?.model}, ${
    Math.round(totalmem() / 2 ** 30)
  } GB, Deno ${Deno.version.deno}`,
);
for (const name of chosen) {
  console.log(`\n## ${name}\n`);
  await PARTS[name]!();
}
Deno.exit(0);
