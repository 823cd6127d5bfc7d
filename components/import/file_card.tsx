import type { JSX } from "preact";
import { Button, LinkButton } from "@/components/ui/button.tsx";
import { Icon } from "@/components/ui/icon.tsx";
import { Progress } from "@/components/ui/progress.tsx";
import type { ImportRun } from "@/lib/browser/import_run.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import { importMessages } from "@/lib/i18n/import.ts";
import type { Locale } from "@/lib/i18n/locale.ts";

const FILE = "M6 3h8l5 5v13H6ZM14 3v5h5M9.5 13h6M9.5 17h6";

interface Props {
  locale: Locale;
  run: ImportRun;
  /** A choice about the columns is still to be made, or to be applied. */
  isUndecided: boolean;
  onConfirm(): void;
  onStop(): void;
  onReset(): void;
}

/** The chosen file, its progress, and the next step. */
export function FileCard(
  { locale, run, isUndecided, onConfirm, onStop, onReset }: Props,
): JSX.Element {
  const t = importMessages[locale];
  const number = (value: number): string => formatNumber(locale, value);
  const { file, dryRun, report, rows, counts, totals, failure } = run;
  const running = !totals && !failure;
  const reviewing = dryRun && totals !== null && !totals.stopped;
  const writes = counts.create + counts.update;
  const doing = !dryRun ? t.importing : report ? t.checking : t.reading;
  const facts = [
    report && t.rows(number(report.total)),
    report?.sheet && t.sheet(report.sheet),
    reviewing && (isUndecided ? t.decideFirst : writes > 0 ? t.ready : t.nothingToDo),
  ];

  return (
    <section class="card import-file">
      <span class="empty-state-icon tone-neutral">
        <Icon path={FILE} />
      </span>
      <div class="import-file-name">
        <h2 class="truncate" tabindex={-1} id="import-file">{file.name}</h2>
        <p class="muted" role="status">{running ? doing : facts.filter(Boolean).join(" · ")}</p>
      </div>
      <div class="cluster">
        {!running && <Button onClick={onReset}>{t.another}</Button>}
        {running && dryRun && <Button onClick={onReset}>{commonMessages[locale].cancel}</Button>}
        {running && !dryRun && <Button onClick={onStop}>{t.stop}</Button>}
        {reviewing && writes > 0 && (
          <Button variant="primary" disabled={isUndecided} onClick={onConfirm}>
            {t.confirm(number(writes))}
          </Button>
        )}
        {!running && !dryRun && (
          <LinkButton variant="primary" href="/admin/users" aria-current="false">
            {t.viewUsers}
          </LinkButton>
        )}
      </div>
      {running && (
        <div class="import-progress muted">
          <Progress label={doing} value={report ? rows.length : undefined} max={report?.total} />
          {report && t.progress(number(rows.length), number(report.total))}
        </div>
      )}
    </section>
  );
}
