import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import type { ImportRun } from "@/lib/browser/import_run.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import { importMessages } from "@/lib/i18n/import.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { RowReport } from "@/lib/users/import_export/import_report.ts";
import { ACTION_TONES, ReportRow } from "./report_row.tsx";

const ROWS_A_PAGE = 50;

type Filter = RowReport["action"] | "warning" | "all";

const TONES = { ...ACTION_TONES, all: "neutral", warning: "warning" };

/** A run's rows, a page at a time, under counts that filter them. */
export function ReportTable({ locale, run }: { locale: Locale; run: ImportRun }): JSX.Element {
  const t = importMessages[locale];
  const [{ filter, start }, setView] = useState({ filter: "all" as Filter, start: 0 });
  const rows = useMemo(
    () =>
      filter === "all"
        ? run.rows
        : run.rows.filter(({ action, warnings }) =>
          filter === "warning" ? warnings.length > 0 : action === filter
        ),
    [run, filter],
  );
  const end = Math.min(start + ROWS_A_PAGE, rows.length);
  const number = (value: number): string => formatNumber(locale, value);
  const labels = { all: t.all, warning: t.warning, ...run.dryRun ? t.planned : t.done };
  const counts = { all: run.rows.length, ...run.counts };
  const turn = (pages: number) => () => setView({ filter, start: start + pages * ROWS_A_PAGE });

  return (
    <section class="card import-report">
      <div class="import-counts" role="group" aria-label={t.filter}>
        {(Object.keys(counts) as Filter[]).map((name) => (
          <button
            key={name}
            type="button"
            class={`tone-${TONES[name]}`}
            aria-pressed={name === filter}
            disabled={counts[name] === 0}
            onClick={() => setView({ filter: name, start: 0 })}
          >
            <span>{labels[name]}</span> <strong>{number(counts[name])}</strong>
          </button>
        ))}
      </div>
      <div class="card-flush" tabindex={0} role="group" aria-label={labels[filter]}>
        <table class="table">
          <thead>
            <tr>
              <th scope="col" class="number">{t.line}</th>
              <th scope="col">{t.user}</th>
              <th scope="col">{t.result}</th>
              <th scope="col">{t.details}</th>
            </tr>
          </thead>
          <tbody>
            {rows.slice(start, end).map((row) => (
              <ReportRow key={row.line} locale={locale} row={row} dryRun={run.dryRun} />
            ))}
          </tbody>
        </table>
      </div>
      {rows.length > ROWS_A_PAGE && (
        <footer class="cluster">
          <span class="muted">
            {t.progress(`${number(start + 1)}–${number(end)}`, number(rows.length))}
          </span>
          <Button small disabled={start === 0} onClick={turn(-1)}>{t.previous}</Button>
          <Button small disabled={end === rows.length} onClick={turn(1)}>{t.next}</Button>
        </footer>
      )}
    </section>
  );
}
