import { decodeCursor, encodeCursor } from "@/lib/base/paging/cursor.ts";
import { compareText } from "@/lib/base/paging/order.ts";
import type { ComparisonRow, Report, Summary, Watch } from "./report.ts";

const KEEP_MS = 5 * 60_000;

export interface PageQuery {
  kind?: string;
  limit: number;
  cursor?: string;
}

/** The rows of a kind; without one, all that are not `same`. */
export function rowsOfKind<AnyRow extends ComparisonRow>(rows: AnyRow[], kind?: string): AnyRow[] {
  return rows.filter((row) => kind === undefined ? row.kind !== "same" : row.kind === kind);
}

/**
 * Pages through a comparison in id order. A first page always compares afresh. Later pages use the
 * result that this instance still has, unless it is older than theirs, so any instance can answer.
 */
export class Comparison<AnyRow extends ComparisonRow, AnySummary extends Summary> {
  #kept: Report<AnyRow, AnySummary> | null = null;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #generation = 0;

  constructor(
    private readonly name: string,
    private readonly compare: (watch: Watch) => Promise<Report<AnyRow, AnySummary>>,
  ) {}

  async fresh(watch: Watch = {}): Promise<Report<AnyRow, AnySummary>> {
    const generation = this.#generation;
    const report = await this.compare(watch);
    report.rows.sort((a, b) => compareText(a.id, b.id));
    if (generation === this.#generation) {
      clearTimeout(this.#timer);
      this.#kept = report;
      this.#timer = setTimeout(() => this.#kept = null, KEEP_MS);
      Deno.unrefTimer(this.#timer);
    }
    return report;
  }

  /** Drops the kept result, and any that is still being computed. */
  forget(): void {
    clearTimeout(this.#timer);
    this.#kept = null;
    this.#generation++;
  }

  /** @throws {AppError} 400 `invalid_cursor`, or whatever comparing throws. */
  async page(
    { kind, limit, cursor }: PageQuery,
  ): Promise<AnySummary & { items: AnyRow[]; nextCursor: string | null }> {
    const query = [this.name, kind];
    const after = cursor === undefined ? null : decodeCursor(cursor, query);
    const kept = after && this.#kept && this.#kept.summary.comparedAt >= after.key && this.#kept;
    const { summary, rows } = kept || await this.fresh();
    const rest = rowsOfKind(rows, kind).filter(({ id }) => !after || compareText(id, after.id) > 0);
    const items = rest.slice(0, limit);
    const nextCursor = rest.length > limit
      ? encodeCursor({ key: summary.comparedAt, id: items.at(-1)!.id }, query)
      : null;
    return { ...summary, items, nextCursor };
  }
}
