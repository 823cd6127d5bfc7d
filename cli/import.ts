/** Imports a file of users. Exits with 0 if every row went well, 1 if any failed, and 2 if none was tried. */
import { type Actor, operator } from "@/lib/access/access.ts";
import { boot } from "@/lib/app/boot.ts";
import { AppError, messageOf } from "@/lib/base/errors.ts";
import { describeIssues } from "@/lib/base/parse.ts";
import { ENCODINGS } from "@/lib/files/decode.ts";
import { importUsers } from "@/lib/users/import_export/import.ts";
import {
  type FileChoices,
  type FileReport,
  importQuerySchema,
  type RowReport,
  type Totals,
} from "@/lib/users/import_export/import_report.ts";
import { TASK_LIMITS } from "@/lib/users/import_export/limits.ts";
import { readFirebaseHashConfig } from "@/lib/users/import_export/other_systems.ts";
import { readFlags, refuse } from "./flags.ts";
import { printable, ProgressBar } from "./terminal.ts";

const USAGE = `deno task import FILE [--dry-run] [--overwrite] [--failed NEW_FILE]
  [--encoding ${ENCODINGS.join("|")}] [--sheet NAME]
  [--column HEADING=FIELD]... [--ignore HEADING]... [--columns JSON] [--status WORD=STATUS]...
  [--provider NAME=KRATOS_ID]... [--firebase-hash-config FILE]`;
const flags = readFlags(USAGE, {
  "dry-run": { type: "boolean", default: false },
  "overwrite": { type: "boolean", default: false },
  "failed": { type: "string" },
  "encoding": { type: "string" },
  "sheet": { type: "string" },
  "column": { type: "string", multiple: true, default: [] },
  "ignore": { type: "string", multiple: true, default: [] },
  "columns": { type: "string" },
  "status": { type: "string", multiple: true, default: [] },
  "provider": { type: "string", multiple: true, default: [] },
  "firebase-hash-config": { type: "string" },
}, 1);
const dryRun = flags["dry-run"];
const path = flags._[0] ?? refuse(`Name the file to import.\nUsage: ${USAGE}`);

/** The `NAME=VALUE` pairs of a repeated flag. An empty value is null. */
function pairs(flag: "column" | "status" | "provider"): Record<string, string | null> {
  return Object.fromEntries(flags[flag].map((pair) => {
    const at = pair.lastIndexOf("=");
    if (at < 1) refuse(`--${flag} takes NAME=VALUE, not ${JSON.stringify(pair)}`);
    return [pair.slice(0, at), pair.slice(at + 1) || null];
  }));
}

function readChoices(): FileChoices {
  const { data, error } = importQuerySchema.safeParse({
    encoding: flags.encoding?.toLowerCase(),
    sheet: flags.sheet,
    columns: flags.columns,
    statuses: JSON.stringify(pairs("status")),
    providers: JSON.stringify(pairs("provider")),
  });
  if (error) {
    const problem = describeIssues(error)[0]!;
    refuse(`--${problem.replace(/^(status|provider)e?s\./, "$1 ")}`);
  }
  const ignored = Object.fromEntries(flags.ignore.map((heading) => [heading, null]));
  const columns = { ...data.columns, ...pairs("column"), ...ignored };
  return { ...data, columns, overwrite: flags.overwrite };
}

const choices = readChoices();
const hashConfig = flags["firebase-hash-config"];
const firebase = hashConfig === undefined
  ? undefined
  : await Deno.readTextFile(hashConfig).then(readFirebaseHashConfig)
    .catch((error) => refuse(`Cannot read ${hashConfig}: ${messageOf(error)}`));

async function readFile(): Promise<Uint8Array> {
  if ((await Deno.stat(path)).size > TASK_LIMITS.bytes) {
    throw new Error("it is over 1 GB; split it");
  }
  return await Deno.readFile(path);
}

const bytes = await readFile().catch((error) => refuse(`Cannot read ${path}: ${messageOf(error)}`));
if (!Deno.env.has("LOG_LEVEL")) Deno.env.set("LOG_LEVEL", "warn");
const bar = new ProgressBar();
const services = await boot((line) => {
  bar.clear();
  console.error(line);
});

if (flags.failed) {
  await Deno.writeTextFile(flags.failed, "", { createNew: true, mode: 0o600 })
    .catch((error) => refuse(`--failed must name a new file: ${messageOf(error)}`));
}

let interrupted = false;
Deno.addSignalListener("SIGINT", () => interrupted = true);

/** How the file was read, and the flag that changes each choice. */
function describeFile(file: FileReport): string {
  const { source, sheet, otherSheets, columns, unknownColumns, unknownStatuses } = file;
  const listed = (label: string, names: string[]): string | false =>
    names.length > 0 && `${label}: ${names.join(", ")}`;
  const undecided = columns.filter(({ mayDisable }) => mayDisable).map(({ heading }) => heading);
  return [
    source && `An export from ${source}`,
    sheet && `Sheet: ${sheet}`,
    listed("Not read, but holding users (--sheet)", otherSheets),
    ...columns.map(({ heading, field, samples }) =>
      field && `  ${heading} -> ${field}${samples?.length ? `: ${samples.join(" | ")}` : ""}`
    ),
    listed("Ignored columns", unknownColumns),
    listed("Warning: ignored, but may disable people (--column or --ignore)", undecided),
    listed("Unknown status words (--status)", unknownStatuses),
  ].flatMap((line) => line ? printable(line) : []).join("\n");
}

function describe({ line, action, user, error, warnings, changes = [] }: RowReport): string {
  const what = changes.map(({ field, from, to }) =>
    `${field} ${action === "update" ? `${JSON.stringify(from)} -> ` : ""}${JSON.stringify(to)}`
  );
  const notes = [error?.message ?? what.join(", "), ...warnings.map(({ message }) => message)];
  const text = `line ${line}: ${action} ${user.email}: ${notes.filter(Boolean).join("; ")}`;
  return printable(text);
}

function summary({ created, updated, unchanged, failed, searchable, stopped }: Totals): string {
  return [
    stopped && `Stopped: ${stopped.message}. Run the same file again to finish.`,
    !searchable && "Some rows are saved, but not searchable until the next sync.",
    `${dryRun ? "Dry run: " : ""}${created} created, ${updated} updated, ` +
    `${unchanged} unchanged, ${failed} failed.`,
  ].filter(Boolean).join("\n");
}

async function run(): Promise<number> {
  const actor = (): Promise<Actor> => operator(services.tenants);
  const options = { ...choices, dryRun, firebase, maxRows: TASK_LIMITS.rows, actor };
  let [done, total] = [0, 0];
  for await (const event of importUsers(services, [bytes], options)) {
    bar.clear();
    if (event.type === "end") {
      console.log(summary(event.totals));
      return event.totals.failed > 0 ? 1 : 0;
    }
    if (flags.failed) await Deno.writeTextFile(flags.failed, event.failedCsv, { append: true });
    if (event.type === "start") {
      console.log(describeFile(event.file));
      total = event.file.total;
      continue;
    }
    for (const row of event.rows) {
      const isWorthPrinting = row.error
        ? row.error.code !== "not_attempted"
        : row.changes?.length || row.warnings.length;
      if (isWorthPrinting) console.log(describe(row));
    }
    done += event.rows.length;
    bar.show(100 * done / total, `${done} of ${total} rows`);
    if (interrupted) break;
  }
  bar.clear();
  console.log(`Stopped after ${done} of ${total} rows. Run the same file again to finish.`);
  return 1;
}

const code = await run().catch((error) => {
  if (error instanceof AppError && error.details.file) {
    console.error(describeFile(error.details.file as FileReport));
  }
  console.error(`Cannot import ${path}: ${messageOf(error)}`);
  return 2;
});
await services.close();
Deno.exit(code);
