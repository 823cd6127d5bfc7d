import type {
  FileChoices,
  FileReport,
  ImportEvent,
  RowReport,
  Totals,
} from "@/lib/users/import_export/import_report.ts";
import { UPLOAD_LIMITS } from "@/lib/users/import_export/limits.ts";
import { jsonLines } from "./json_lines.ts";
import { type Failure, request } from "./request.ts";

export interface ImportChoices extends FileChoices {
  firebaseHashConfig?: string;
}

export interface Upload {
  file: File;
  choices: ImportChoices;
}

/** One pass over a file. It is under way until it has `totals` or a `failure`. */
export interface ImportRun extends Upload {
  dryRun: boolean;
  /** Also there for a file that is refused until a choice is made. */
  report: FileReport | null;
  /** Grows in place, as `failedCsv` does. */
  rows: RowReport[];
  failedCsv: string[];
  counts: Record<RowReport["action"] | "warning", number>;
  totals: Totals | null;
  failure: (Failure & { line?: number }) | null;
}

const CONNECTION_LOST: Failure = { status: 0, code: "network", message: "" };

async function send(run: ImportRun, signal: AbortSignal, changed: () => void): Promise<void> {
  if (run.file.size > UPLOAD_LIMITS.bytes) {
    run.failure = { status: 413, code: "file_too_large", message: "" };
    return;
  }
  // A copy, so that what is imported is what was reviewed, even if the file is saved meanwhile.
  run.file = new File([await run.file.arrayBuffer()], run.file.name);
  const { firebaseHashConfig, ...choices } = run.choices;
  const query = new URLSearchParams({ dryRun: String(run.dryRun) });
  for (const [name, value] of Object.entries(choices)) {
    query.set(name, typeof value === "string" ? value : JSON.stringify(value));
  }
  const hashConfig = firebaseHashConfig?.replace(/[^!-~]+/g, " ").trim();
  const response = await request(`/v1/admin/users/import?${query}`, {
    method: "POST",
    headers: {
      accept: "application/x-ndjson",
      ...hashConfig && { "x-firebase-hash-config": hashConfig },
    },
    body: run.file,
    signal,
  });
  if (!response.ok) {
    // A proxy's error page is not JSON.
    const body = await response.json().catch(() => null);
    const code = response.status === 413 ? "file_too_large" : "http_error";
    run.failure = { code, message: "", ...body?.error, status: response.status };
    run.report = body?.error?.file ?? null;
    return;
  }
  for await (const event of jsonLines<ImportEvent>(response)) {
    if (event.type === "end") run.totals = event.totals;
    else run.failedCsv.push(event.failedCsv);
    if (event.type === "start") run.report = event.file;
    if (event.type !== "rows") continue;
    run.rows.push(...event.rows);
    for (const { action, warnings } of event.rows) {
      run.counts[action]++;
      if (warnings.length > 0) run.counts.warning++;
    }
    changed();
  }
}

/** Checks or imports a file, and shows each state that the run passes. Never throws. */
export async function runImport(
  { file, choices }: Upload,
  dryRun: boolean,
  signal: AbortSignal,
  show: (run: ImportRun) => void,
): Promise<void> {
  const run: ImportRun = {
    file,
    choices,
    dryRun,
    report: null,
    rows: [],
    failedCsv: [],
    counts: { create: 0, update: 0, unchanged: 0, error: 0, warning: 0 },
    totals: null,
    failure: null,
  };
  const changed = (): void => show({ ...run });
  changed();
  await send(run, signal, changed).catch(() => {});
  if (!run.totals) run.failure ??= CONNECTION_LOST;
  changed();
}
