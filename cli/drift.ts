/** The legacy drift report. Exits with 0 for no drift, 1 for drift, and 2 for an error. */
import { boot } from "@/lib/app/boot.ts";
import type { Settings } from "@/lib/app/settings/settings.ts";
import { messageOf } from "@/lib/base/errors.ts";
import { compareText } from "@/lib/base/paging/order.ts";
import { findDrift } from "@/lib/comparisons/legacy_table/compare.ts";
import { databaseSource } from "@/lib/comparisons/legacy_table/database.ts";
import { type Dump, dumpSource } from "@/lib/comparisons/legacy_table/dumps.ts";
import {
  DRIFT_KINDS,
  DRIFT_NOTES,
  type DriftRow,
  type DriftSummary,
} from "@/lib/comparisons/legacy_table/schemas.ts";
import type { LegacySource } from "@/lib/comparisons/legacy_table/source.ts";
import { CSV_HEAD, rowsAsCsv } from "@/lib/comparisons/shared/csv.ts";
import { Buckets } from "@/lib/comparisons/shared/buckets.ts";
import { ENCODINGS } from "@/lib/files/decode.ts";
import { print, runTask, summaryLines, TABLE_HEAD, tableRow } from "./comparison.ts";
import { diskScratch } from "./disk_scratch.ts";
import { choice, readFlags, refuse } from "./flags.ts";

const USAGE = `deno task drift [USERS.csv [LOGIN_IDS.csv]] [options]

Compares the old users table with Kratos: from dumps, or else from the database.

  --database-url URL   by default LEGACY_DATABASE_URL, then DATABASE_URL
  --format FORMAT      table (default), json or csv
  --kinds KIND,...     list and gate on only these: ${DRIFT_KINDS.join(", ")}
  --encoding NAME      of the dumps, if it is not detected: ${ENCODINGS.join(", ")}

Exit code: 0 no drift, 1 drift, 2 error.`;

const flags = readFlags(USAGE, {
  "database-url": { type: "string" },
  "format": { type: "string", default: "table" },
  "kinds": { type: "string", default: DRIFT_KINDS.join() },
  "encoding": { type: "string" },
}, 2);
const format = choice("--format", flags.format, ["table", "json", "csv"]);
const chosen = flags.kinds.split(",").map((kind) => choice("--kinds", kind.trim(), DRIFT_KINDS));
const kinds = DRIFT_KINDS.filter((kind) => chosen.includes(kind));
const encoding = flags.encoding ? choice("--encoding", flags.encoding, ENCODINGS) : undefined;

function openDump(path: string): Dump {
  try {
    if (Deno.statSync(path).isDirectory) throw new Error("it is a folder");
    return { name: path, bytes: Deno.openSync(path).readable };
  } catch (error) {
    refuse(`Cannot read ${path}: ${messageOf(error)}`);
  }
}

function sourceOf({ legacyDatabaseUrl, databaseUrl, config }: Settings): LegacySource {
  const [users, loginIds] = flags._.map(openDump);
  if (users && flags["database-url"]) refuse("Give dumps or --database-url, not both.");
  if (users) return dumpSource({ users, loginIds, encoding }, config.legacy);
  const url = flags["database-url"] ?? legacyDatabaseUrl ?? databaseUrl;
  if (url && /^postgres(ql)?:\/\/./.test(url)) return databaseSource(url, config.legacy);
  refuse(`Name dumps, or set LEGACY_DATABASE_URL to a postgres:// URL.\nUsage: ${USAGE}`);
}

function printReport(summary: DriftSummary, batches: Iterable<DriftRow[]>, hasRows: boolean): void {
  if (format === "json") {
    print(`${JSON.stringify(summary).slice(0, -1)},"items":[`);
    let separator = "";
    for (const rows of batches) {
      print(separator + rows.map((row) => `\n${JSON.stringify(row)}`).join());
      separator = ",";
    }
    print("\n]}\n");
  } else if (format === "csv") {
    print(CSV_HEAD);
    for (const rows of batches) print(rowsAsCsv(rows));
    console.error(summaryLines(summary).trimEnd());
  } else {
    const line = (row: DriftRow): string =>
      tableRow(row, "legacy", row.notes.map((note) => DRIFT_NOTES[note]));
    print(hasRows ? TABLE_HEAD : "No drift.\n");
    for (const rows of batches) print(rows.map(line).join(""));
    print(`\n${summaryLines(summary)}`);
  }
}

await runTask("the legacy tables", async (onProgress) => {
  if (!Deno.env.has("LOG_LEVEL")) Deno.env.set("LOG_LEVEL", "error");
  const { origin, tenants, settings } = await boot(console.error);
  const scratch = diskScratch();
  // Rows wait on disk too, so that a failure leaves no partial report behind.
  const found = new Map(kinds.map((kind) => [kind, new Buckets<DriftRow>(scratch)]));
  const summary = await findDrift({ origin, tenants, config: settings.config.legacy }, {
    source: sourceOf(settings),
    scratch,
    watch: { onProgress },
    onRow: (row) => found.get(row.kind)?.add(row.id, row),
  });
  onProgress(null);

  function* batches(): Generator<DriftRow[]> {
    for (const buckets of found.values()) {
      for (let bucket = 0; bucket < scratch.width; bucket++) {
        const rows = buckets.take(bucket).sort((a, b) => compareText(a.id, b.id));
        if (rows.length > 0) yield rows;
      }
    }
  }
  const hasDrift = kinds.some((kind) => summary.counts[kind] > 0);
  printReport(summary, batches(), hasDrift);
  return hasDrift ? 1 : 0;
});
