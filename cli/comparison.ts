import { writeSync } from "node:fs";
import { messageOf } from "@/lib/base/errors.ts";
import type {
  ComparisonProgress,
  ComparisonRow,
  Summary,
} from "@/lib/comparisons/shared/report.ts";
import { refuse } from "./flags.ts";
import { printable, ProgressBar } from "./terminal.ts";

/** Writes to standard output, blocking on a slow reader so that output is not buffered. */
export function print(text: string): void {
  const bytes = new TextEncoder().encode(text);
  for (let at = 0; at < bytes.length;) at += writeSync(1, bytes, at);
}

export const TABLE_HEAD = `${"KIND".padEnd(14)}${"ID".padEnd(44)}USER\n`;

/** A line for the row, and below it one for each difference and each remark. */
export function tableRow(row: ComparisonRow, copyName: string, remarks: string[]): string {
  const shown = (value: string | null): string => value === null ? "none" : JSON.stringify(value);
  const details = row.differences.map(({ field, kratos, copy }) =>
    `${field}: Kratos ${shown(kratos)}, ${copyName} ${shown(copy)}`
  );
  return [
    `${row.kind.padEnd(14)}${row.id.padEnd(43)} ${row.name} ${row.email && `<${row.email}>`}`,
    ...[...details, ...remarks].map((line) => " ".repeat(14) + line),
  ].map((line) => `${printable(line).trimEnd()}\n`).join("");
}

/** "3 same, 1 different". */
export function tally(counts: Record<string, number>): string {
  return Object.entries(counts).map(([what, count]) => `${count} ${what}`).join(", ");
}

export function summaryLines({ counts, notCompared }: Summary): string {
  const skipped = notCompared.length > 0 ? `Not compared: ${notCompared.join(", ")}.\n` : "";
  return `${tally(counts)}.\n${skipped}`;
}

/** Runs a task with a progress bar, and exits with its code; with 2 if it throws or is interrupted. */
export async function runTask(
  copyName: string,
  task: (onProgress: (progress: ComparisonProgress | null) => void) => Promise<number>,
  beforeExit: () => Promise<void> | undefined = () => undefined,
): Promise<never> {
  const bar = new ProgressBar();
  const labels = {
    copy: `reading ${copyName}`,
    kratos: "reading Kratos",
    matching: "matching",
    applying: "applying",
  };
  const inTerminal = Deno.stderr.isTerminal();
  const fail = async (cause: string): Promise<never> => {
    bar.clear();
    await beforeExit();
    return refuse(printable(cause));
  };
  Deno.addSignalListener("SIGINT", () => fail("Interrupted."));
  if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", () => fail("Interrupted."));

  const code = await task((progress) => {
    if (!progress || !inTerminal) return bar.clear();
    const { phase, done, total } = progress;
    const count = phase === "matching" ? "" : `, ${done}`;
    bar.show(total ? Math.min(100, done / total * 100) : 0, labels[phase] + count);
  }).catch((error) => fail(`Failed: ${messageOf(error)}`));
  await beforeExit();
  Deno.exit(code);
}
