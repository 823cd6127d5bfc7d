import type { JSX } from "preact";
import type { RowResult, WorksRow } from "@/lib/comparisons/works/schemas.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { worksMessages } from "@/lib/i18n/works.ts";

/** How many rows ended each way, and why those that were not applied were not. */
export function ApplyOutcome({ locale, rows, results }: {
  locale: Locale;
  rows: readonly WorksRow[];
  results: ReadonlyMap<string, RowResult>;
}): JSX.Element {
  const t = worksMessages[locale];
  const known: Record<string, string> = {
    ...t.notes,
    changed: t.changed,
    row_not_found: t.changed,
  };
  const counts = Object.entries(t.outcomes).map(([outcome, label]) => ({
    label,
    count: rows.filter(({ id }) => (results.get(id)?.outcome ?? "left") === outcome).length,
  }));
  const problems = rows.flatMap((row) => {
    const error = results.get(row.id)?.error;
    return error ? { row, reason: known[error.code] ?? error.message } : [];
  });
  return (
    <>
      <dl class="tally">
        {counts.filter(({ count }) => count > 0).map(({ label, count }) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{formatNumber(locale, count)}</dd>
          </div>
        ))}
      </dl>
      {problems.length > 0 && (
        <ul class="apply-problems" tabindex={0} aria-label={t.problems}>
          {problems.map(({ row, reason }) => (
            <li key={row.id}>
              <strong>{row.name || row.email}</strong>
              <span class="muted">{reason}</span>
            </li>
          ))}
        </ul>
      )}
    </>
  );
}
