import { AppError } from "@/lib/base/errors.ts";
import { compareText } from "@/lib/base/paging/order.ts";
import { Comparison } from "@/lib/comparisons/shared/pages.ts";
import { IN_MEMORY } from "@/lib/comparisons/shared/buckets.ts";
import type { ComparisonProgress, Report, Watch } from "@/lib/comparisons/shared/report.ts";
import { type DriftParts, findDrift } from "./compare.ts";
import { databaseSource } from "./database.ts";
import { type Dumps, dumpSource } from "./dumps.ts";
import { PAGE_LIMITS } from "./limits.ts";
import type { DriftRow, DriftSummary } from "./schemas.ts";
import type { LegacySource } from "./source.ts";

export type DriftReport = Report<DriftRow, DriftSummary>;

function checkSize({ phase, done, total }: ComparisonProgress): void {
  const { users, legacyRows } = PAGE_LIMITS;
  if (phase === "copy" ? done <= legacyRows : (total ?? 0) <= users) return;
  const what = phase === "copy" ? `${legacyRows} legacy rows` : `${users} identities`;
  const message = `the server compares at most ${what}; deno task drift takes any number`;
  throw new AppError(422, "comparison_too_large", message);
}

/** The drift report as the server makes it: in memory, and so within `PAGE_LIMITS`. */
export class LegacyComparison {
  /** Its methods throw 404 `no_legacy_database` without a URL. */
  readonly ofDatabase: Comparison<DriftRow, DriftSummary>;

  constructor(private readonly parts: DriftParts, databaseUrl: string | null) {
    this.ofDatabase = new Comparison("drift", (watch) => {
      if (databaseUrl) return this.#report(databaseSource(databaseUrl, parts.config), watch);
      const message = "LEGACY_DATABASE_URL is not set; set it, or upload dumps of the tables";
      throw new AppError(404, "no_legacy_database", message);
    });
  }

  ofDumps(dumps: Dumps, watch: Watch = {}): Promise<DriftReport> {
    return this.#report(dumpSource(dumps, this.parts.config), watch);
  }

  async #report(source: LegacySource, { signal, onProgress }: Watch): Promise<DriftReport> {
    const rows: DriftRow[] = [];
    const follow = (progress: ComparisonProgress): void => {
      checkSize(progress);
      onProgress?.(progress);
    };
    const summary = await findDrift(this.parts, {
      source,
      scratch: IN_MEMORY,
      watch: { signal, onProgress: follow },
      onRow: (row) => rows.push(row),
    });
    return { summary, rows: rows.sort((a, b) => compareText(a.id, b.id)) };
  }
}
