import { requireGlobal, type Scope } from "@/lib/access/scope.ts";
import { AppError } from "@/lib/base/errors.ts";
import { Comparison } from "@/lib/comparisons/shared/pages.ts";
import type { Watch } from "@/lib/comparisons/shared/report.ts";
import type { MirrorReport } from "@/lib/mirror/report.ts";
import type { Sources } from "@/lib/users/read/sources.ts";
import { type ApplyParts, RowApplier } from "./apply_row.ts";
import { compareWithWorks, type WorksReport } from "./compare.ts";
import type { ApplyReply, ApplyRequest, RowResult, WorksRow, WorksSummary } from "./schemas.ts";

/** Failures that affect one row only, so the apply continues. */
const ROW_FAILURES = ["works_rejected", "identity_unreadable"];

export interface ApplyWatch extends Watch {
  onResult?(result: RowResult): void;
}

/** Compares Kratos with WORKS, and updates WORKS to match. */
export class Works {
  readonly comparison: Comparison<WorksRow, WorksSummary>;
  #lastApply: Promise<unknown> = Promise.resolve();

  constructor(private readonly parts: ApplyParts & { sources: Sources }) {
    this.comparison = new Comparison("works", (watch) => compareWithWorks(parts, watch));
  }

  /**
   * Applies chosen rows, one at a time. Whatever stops it, the same request finishes the job.
   * Applies run one at a time, because WORKS forbids overlapping writes to a user.
   * @throws {AppError} 409 `mirror_not_ready` or `confirmation_required`, before any write.
   */
  apply(request: ApplyRequest, actor: string, watch: ApplyWatch = {}): Promise<ApplyReply> {
    const turn = this.#lastApply.then(() => this.#apply(request, actor, watch));
    this.#lastApply = turn.catch(() => {});
    return turn;
  }

  async #apply(request: ApplyRequest, actor: string, watch: ApplyWatch): Promise<ApplyReply> {
    const record = { actor, action: "works.apply", target: null, fields: [] };
    const report = await this.#checkedPlan(request, watch).catch((error) => {
      if (error instanceof AppError && error.status === 409) {
        this.parts.audit.record({ ...record, outcome: "denied", detail: { code: error.code } });
      }
      throw error;
    });
    const rows = new Map(report.rows.map((row) => [row.id, row]));
    const applier = new RowApplier(this.parts, report, actor);
    const counts = { applied: 0, unchanged: 0, skipped: 0, failed: 0 };
    const reply: ApplyReply = { counts, items: [], stoppedBy: null };

    for (const { id, actions } of request.rows) {
      if (watch.signal?.aborted || reply.stoppedBy) break;
      const row = rows.get(id);
      const result = row ? await applier.apply(row, actions) : unknownRow(id);
      this.comparison.forget();
      counts[result.outcome]++;
      const done = reply.items.push(result);
      watch.onResult?.(result);
      watch.onProgress?.({ phase: "applying", done, total: request.rows.length });
      if (result.outcome === "failed" && !ROW_FAILURES.includes(result.error!.code)) {
        reply.stoppedBy = result.error;
      }
    }
    const isWhole = counts.applied + counts.unchanged === request.rows.length;
    const detail = { ...counts, confirmedSuspensions: request.confirmSuspensions };
    this.parts.audit.record({ ...record, outcome: isWhole ? "success" : "partial", detail });
    return reply;
  }

  /** The share is that of the whole plan, not of the chosen rows, so small batches cannot hide it. */
  async #checkedPlan(request: ApplyRequest, watch: Watch): Promise<WorksReport> {
    requireReady(await this.parts.sources.report(null));
    const report = await compareWithWorks(this.parts, watch);
    requireReady(report.summary);
    const { needsConfirmation, accountsInUse, plan: { suspend: suspensions } } = report.summary;
    const suspends = request.rows.some(({ actions }) => actions.includes("suspend"));
    if (suspends && needsConfirmation && request.confirmSuspensions < suspensions) {
      const message = `the whole plan suspends ${suspensions} of ${accountsInUse} accounts in ` +
        `use; to suspend any of them, send confirmSuspensions: ${suspensions}`;
      throw new AppError(409, "confirmation_required", message, { suspensions, accountsInUse });
    }
    return report;
  }
}

function unknownRow(id: string): RowResult {
  const error = { code: "row_not_found", message: "the comparison has no row with this id" };
  return { id, outcome: "skipped", done: [], error };
}

function requireReady({ mirrorStatus }: MirrorReport): void {
  if (mirrorStatus === "ready") return;
  const message = `the mirror is ${mirrorStatus}; nothing is applied until a sync makes it ready`;
  throw new AppError(409, "mirror_not_ready", message, { mirrorStatus });
}

/** @throws {AppError} 404 without the WORKS settings, else 403 for a tenant admin. */
export function requireWorks(works: Works | null, scope: Scope): Works {
  if (!works) throw new AppError(404, "not_found", "the WORKS settings are not set");
  requireGlobal(scope);
  return works;
}
