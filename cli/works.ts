/** Shows the plan for WORKS, and applies it on request. */
import { boot } from "@/lib/app/boot.ts";
import { rowsOfKind } from "@/lib/comparisons/shared/pages.ts";
import { plain } from "@/lib/comparisons/shared/sameness.ts";
import {
  ACTIONS,
  type RowResult,
  WORKS_NOTES,
  type WorksRow,
  type WorksSummary,
} from "@/lib/comparisons/works/schemas.ts";
import { print, runTask, summaryLines, TABLE_HEAD, tableRow, tally } from "./comparison.ts";
import { choice, readFlags, refuse, wholeNumber } from "./flags.ts";
import { printable } from "./terminal.ts";

const USAGE = `deno task works [options]

Compares Kratos with WORKS and prints the plan. Only --apply writes.

  --apply                   carry out the plan; run it again to resume
  --user ID_OR_EMAIL        only this row; may be repeated
  --actions ACTION,...      only these: ${ACTIONS.join(", ")}
  --confirm-suspensions N   allow a plan that suspends a large share: N accounts
  --format FORMAT           table (default) or json

Exit code: 0 nothing left to apply, 1 something left, 2 error or refusal.`;

const flags = readFlags(USAGE, {
  "apply": { type: "boolean", default: false },
  "user": { type: "string", multiple: true, default: [] },
  "actions": { type: "string", default: ACTIONS.join() },
  "confirm-suspensions": { type: "string", default: "0" },
  "format": { type: "string", default: "table" },
});
const isJson = choice("--format", flags.format, ["table", "json"]) === "json";
const allowed = flags.actions.split(",").map((word) => choice("--actions", word.trim(), ACTIONS));
const confirmed = wholeNumber("--confirm-suspensions", flags["confirm-suspensions"], 0, 1_000_000);

function chooseRows(all: WorksRow[]): WorksRow[] {
  const named = flags.user.flatMap((user) => {
    const rows = all.filter(({ id, email }) => [id, email].map(plain).includes(plain(user)));
    return rows.length > 0 ? rows : refuse(`--user ${user} is in neither Kratos nor WORKS.`);
  });
  return rowsOfKind(flags.user.length > 0 ? [...new Set(named)] : all)
    .map((row) => ({ ...row, actions: row.actions.filter((action) => allowed.includes(action)) }));
}

function printPlan(summary: WorksSummary, rows: WorksRow[]): void {
  if (isJson) return print(`${JSON.stringify({ ...summary, items: rows })}\n`);
  if (rows.length > 0) print(TABLE_HEAD);
  for (const row of rows.toSorted((a, b) => a.kind.localeCompare(b.kind))) {
    const plan = row.actions.length > 0 ? [`-> ${row.actions.join(", ")}`] : [];
    print(tableRow(row, "WORKS", [...row.notes.map((note) => WORKS_NOTES[note]), ...plan]));
  }
  print(`\n${summaryLines(summary)}Whole plan: ${tally(summary.plan)}.\n`);
  if (summary.mirrorStatus !== "ready") print(`The mirror is ${summary.mirrorStatus}.\n`);
}

function confirmSuspensions({ plan: { suspend }, accountsInUse }: WorksSummary): number {
  if (confirmed >= suspend) return confirmed;
  const warning = `The whole plan suspends ${suspend} of the ${accountsInUse} accounts in use.`;
  if (prompt(`${warning} Type ${suspend} to go on:`)?.trim() === String(suspend)) return suspend;
  refuse(`${warning} Nothing was applied. To go on, add --confirm-suspensions ${suspend}.`);
}

if (!Deno.env.has("LOG_LEVEL")) Deno.env.set("LOG_LEVEL", "warn");
const { works, history } = await boot(console.error);

await runTask("WORKS", async (onProgress) => {
  if (!works) refuse("The WORKS_ settings are not set: see docs/comparisons.md.");
  const { summary, rows: all } = await works.comparison.fresh({ onProgress });
  onProgress(null);
  const shown = chooseRows(all);
  const rows = shown.filter(({ actions }) => actions.length > 0);
  if (!flags.apply) {
    printPlan(summary, shown);
    return rows.length > 0 ? 1 : 0;
  }

  const mustAsk = summary.needsConfirmation && summary.mirrorStatus === "ready" &&
    rows.some(({ actions }) => actions.includes("suspend"));
  const request = { rows, confirmSuspensions: mustAsk ? confirmSuspensions(summary) : confirmed };
  const onResult = ({ id, outcome, done, error }: RowResult): void => {
    onProgress(null);
    const detail = [done.join(", "), error?.message].filter(Boolean).join("; ");
    if (!isJson) print(`${outcome.padEnd(11)}${printable(`${id}  ${detail}`).trimEnd()}\n`);
  };
  const reply = await works.apply(request, "cli", { onProgress, onResult });
  onProgress(null);
  print(isJson ? `${JSON.stringify(reply)}\n` : `${tally(reply.counts)}.\n`);
  if (reply.stoppedBy) throw new Error(`${reply.stoppedBy.message}. Run it again to resume.`);
  return reply.counts.failed + reply.counts.skipped > 0 ? 1 : 0;
}, () => history?.close());
