import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { WRITES_PER_BATCH } from "@/lib/users/write/apply_writes.ts";
import { asFailure } from "@/lib/users/write/errors.ts";
import { Columns } from "./columns.ts";
import { type FileOptions, openImportFile } from "./import_file.ts";
import type { ImportEvent, RowReport } from "./import_report.ts";
import { Importer } from "./importer.ts";
import { failedRow, problemOf } from "./row_report.ts";

const TOTAL_OF = {
  create: "created",
  update: "updated",
  unchanged: "unchanged",
  error: "failed",
} as const;

export interface ImportOptions extends FileOptions {
  dryRun: boolean;
  /** Asked before each batch, so that a grant revoked during a long import stops it. */
  actor(): Promise<Actor>;
}

/**
 * Imports a file a batch at a time, as its events are asked for: to stop it, stop asking.
 * After an outage or a lost grant, the remaining rows fail as `not_attempted`.
 * @throws {AppError} before the first `rows` event only: 400 or 413 for the file, or 503.
 */
export async function* importUsers(
  services: Services,
  bytes: readonly Uint8Array[],
  options: ImportOptions,
): AsyncGenerator<ImportEvent> {
  const { dryRun, actor: currentActor } = options;
  const { settings, tenants, schemas } = services;
  const columns = new Columns(settings.config, tenants.enabled, await schemas.load());
  const file = await openImportFile(bytes, columns, options);
  const { id, scope } = await currentActor();
  const importer = new Importer(services, columns, file, options);
  const counts = { created: 0, updated: 0, unchanged: 0, failed: 0 };
  let stopped: AppError | null = null;
  let done = 0;
  let searchable: boolean;
  // Held back until a batch has run, so that an outage at the start is an error reply.
  const start = [{ type: "start" as const, file: file.report, failedCsv: file.failedHeader }];

  try {
    for await (const batch of file.batches(WRITES_PER_BATCH)) {
      let rows: RowReport[] | undefined;
      try {
        if (!stopped) rows = await importer.run(batch, await currentActor());
      } catch (error) {
        stopped = asFailure(error);
      }
      stopped ??= importer.outage;
      if (!rows) {
        const skipped = new AppError(503, "not_attempted", `not attempted: ${stopped?.message}`);
        rows = batch.map((row) => failedRow(row, skipped));
      }
      if (stopped && done === 0 && rows.every(({ error }) => error)) throw stopped;

      for (const { action } of rows) counts[TOTAL_OF[action]]++;
      done += rows.length;
      const failures = rows.flatMap(({ error }, at) => error ? { row: batch[at]!, ...error } : []);
      yield* start.splice(0);
      yield { type: "rows", rows, failedCsv: file.failedLines(failures) };
    }
  } finally {
    searchable = await importer.settle();
    if (!dryRun) {
      const saved = counts.created + counts.updated + counts.unchanged;
      services.audit.record({
        actor: id,
        action: "users.import",
        target: null,
        fields: [],
        outcome: saved === file.report.total ? "success" : saved > 0 ? "partial" : "failure",
        detail: { rows: file.report.total, ...counts },
      });
    }
  }
  yield* start;
  const ending = { searchable, stopped: stopped && problemOf(stopped) };
  yield { type: "end", totals: { ...counts, ...ending, ...await services.sources.report(scope) } };
}
