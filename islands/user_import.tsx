import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { ColumnsCard } from "@/components/import/columns_card.tsx";
import { DropZone } from "@/components/import/drop_zone.tsx";
import { FileCard } from "@/components/import/file_card.tsx";
import { ReportTable } from "@/components/import/report_table.tsx";
import { RunNotices } from "@/components/import/run_notices.tsx";
import {
  type ImportChoices,
  type ImportRun,
  runImport,
  type Upload,
} from "@/lib/browser/import_run.ts";
import { acceptReport } from "@/lib/browser/mirror.ts";
import { importMessages } from "@/lib/i18n/import.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { FileReport } from "@/lib/users/import_export/import_report.ts";

/** Choose a file, check how it was read, review what it would do, and import it. */
export default function UserImport(
  { locale, fields }: { locale: Locale; fields: readonly string[] },
): JSX.Element {
  const [run, setRun] = useState<ImportRun | null>(null);
  // Choices that the rows have not been checked with, and the columns to show while they are.
  const [edits, setEdits] = useState<ImportChoices | null>(null);
  const [report, setReport] = useState<FileReport | null>(null);
  const [dragging, setDragging] = useState(false);
  const request = useRef<AbortController | null>(null);
  const ended = run !== null && (run.totals ?? run.failure) !== null;
  const writing = run !== null && !run.dryRun && !ended;

  function reset(): void {
    request.current?.abort();
    request.current = null;
    setRun(null);
    setEdits(null);
    setReport(null);
  }

  function begin(upload: Upload, dryRun = true): void {
    request.current?.abort();
    setEdits(null);
    const own = request.current = new AbortController();
    runImport(upload, dryRun, own.signal, (run) => {
      if (request.current !== own) return;
      if (run.totals) acceptReport(run.totals);
      if (run.report) setReport(run.report);
      setRun(run);
    });
  }

  function open(file: File): void {
    reset();
    begin({ file, choices: {} });
  }

  // The whole page is a drop target: otherwise a drop beside the zone would open the file.
  useEffect(() => {
    const listening = new AbortController();
    const options = { signal: listening.signal };
    addEventListener("dragover", (event) => {
      event.preventDefault();
      setDragging(true);
    }, options);
    addEventListener("dragleave", () => setDragging(false), options);
    addEventListener("drop", (event) => {
      event.preventDefault();
      setDragging(false);
      const file = event.dataTransfer?.files[0];
      if (file && !writing) open(file);
    }, options);
    if (writing) addEventListener("beforeunload", (event) => event.preventDefault(), options);
    return () => listening.abort();
  }, [writing]);

  // Each step replaces the control that had the focus.
  useEffect(() => document.getElementById("import-file")?.focus(), [run?.dryRun, run?.choices]);

  const isUndecided = edits !== null || !!report?.columns.some(({ mayDisable }) => mayDisable);
  const isBeingRead = isUndecided || !run?.report || run.failure?.status === 400;
  const step = run === null ? 0 : !run.dryRun ? 3 : isBeingRead ? 1 : 2;

  return (
    <div class="stack with-js">
      <ol class="import-steps">
        {importMessages[locale].steps.map((label, at) => (
          <li key={label} aria-current={at === step ? "step" : undefined}>{label}</li>
        ))}
      </ol>
      {run === null ? <DropZone locale={locale} active={dragging} onFile={open} /> : (
        <FileCard
          {...{ locale, run, isUndecided }}
          onConfirm={() => begin(run, false)}
          onStop={() => request.current?.abort()}
          onReset={reset}
        />
      )}
      {ended && <RunNotices {...{ locale, run }} onCheck={begin} />}
      {run?.dryRun && report && (
        <ColumnsCard
          {...{ locale, report, fields }}
          choices={edits ?? run.choices}
          isEdited={edits !== null}
          onEdit={setEdits}
          onCheck={(choices) => begin({ file: run.file, choices })}
        />
      )}
      {!!run?.rows.length && <ReportTable {...{ locale, run }} />}
    </div>
  );
}
