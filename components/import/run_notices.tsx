import type { JSX } from "preact";
import { Button, LinkButton } from "@/components/ui/button.tsx";
import { DOWNLOAD, REFRESH } from "@/components/ui/icons.ts";
import { Notice } from "@/components/ui/notice.tsx";
import { downloadBlob } from "@/lib/browser/download.ts";
import type { ImportRun, Upload } from "@/lib/browser/import_run.ts";
import type { Encoding } from "@/lib/files/decode.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { explainStatus } from "@/lib/i18n/errors.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import { importMessages } from "@/lib/i18n/import.ts";
import type { Locale } from "@/lib/i18n/locale.ts";

interface Props {
  locale: Locale;
  run: ImportRun;
  onCheck(upload: Upload): void;
}

function Cause({ message }: { message?: string }): JSX.Element | null {
  return message ? <code class="import-cause" lang="en">{message}</code> : null;
}

function FailedRowsButton({ locale, run }: Props): JSX.Element | null {
  function save(): void {
    const fileName = `${run.file.name.replace(/\.\w+$/, "")}-failed.csv`;
    downloadBlob(new Blob(run.failedCsv, { type: "text/csv" }), fileName);
  }
  const label = importMessages[locale].downloadFailed;
  return <Button small icon={DOWNLOAD} onClick={save}>{label}</Button>;
}

function BadFile({ locale, run: { file, choices, report, failure }, onCheck }: Props): JSX.Element {
  const t = importMessages[locale];
  const { code, line, message } = failure!;
  const encodings: Encoding[] = message.includes("GBK")
    ? ["cp949", "gbk"]
    : code === "ambiguous_encoding"
    ? ["cp949", "utf-8"]
    : ["cp949", "windows-1252", "shift_jis"];
  const remedies = code.endsWith("_encoding") &&
    encodings.map((encoding) => (
      <Button
        key={encoding}
        small
        onClick={() => onCheck({ file, choices: { ...choices, encoding } })}
      >
        {t.readAs(encoding.toUpperCase())}
      </Button>
    ));
  if (report) return <Notice tone="warning" title={t.needsChoice}>{t.choices[code]}</Notice>;
  return (
    <Notice tone="danger" title={t.unreadable} actions={remedies}>
      {line && t.atLine(String(line))}
      {t.problems[code]}
      {!remedies && <Cause message={message} />}
    </Notice>
  );
}

function Unfinished({ locale, run, onCheck }: Props): JSX.Element {
  const t = importMessages[locale];
  const status = run.failure?.status ?? 503;
  const [title, advice] = run.failure?.code === "too_many_imports"
    ? [t.busy, t.busyAdvice]
    : run.dryRun
    ? explainStatus(locale, status)
    : [t.interrupted, t.resume];
  const remedy = status === 401
    ? (
      <LinkButton small href="/sign-in?return_to=/admin/users/import">
        {commonMessages[locale].signIn}
      </LinkButton>
    )
    : <Button small icon={REFRESH} onClick={() => onCheck(run)}>{t.checkAgain}</Button>;
  return (
    <Notice tone="danger" title={title} actions={remedy}>
      {advice}
      <Cause message={(run.failure ?? run.totals?.stopped)?.message} />
    </Notice>
  );
}

/** Rows of an export that were left because their user has changed since. */
function OldExport({ locale, run, onCheck }: Props): JSX.Element | null {
  const t = importMessages[locale];
  const isOld = run.rows.some(({ error, warnings }) =>
    error?.code === "edit_conflict" || warnings.some(({ code }) => code.endsWith("_since_export"))
  );
  if (!isOld) return null;
  const overwrite = (): void => onCheck({ ...run, choices: { ...run.choices, overwrite: true } });
  return (
    <Notice title={t.oldExport} actions={<Button small onClick={overwrite}>{t.overwrite}</Button>}>
      {t.oldExportAdvice}
    </Notice>
  );
}

function OtherSheets({ locale, run: { file, report }, onCheck }: Props): JSX.Element | null {
  const t = importMessages[locale];
  if (!report?.otherSheets.length) return null;
  const actions = report.otherSheets.slice(0, 3).map((sheet) => (
    <Button
      key={sheet}
      small
      onClick={() => onCheck({ file, choices: { sheet } })}
    >
      {t.readSheet(sheet)}
    </Button>
  ));
  return <Notice title={t.otherSheets} actions={actions}>{report.otherSheets.join(", ")}</Notice>;
}

/** The result of a finished run, and what to do about it. */
export function RunNotices(props: Props): JSX.Element {
  const { locale, run: { dryRun, totals, failure } } = props;
  const t = importMessages[locale];
  if (failure && (t.problems[failure.code] ?? t.choices[failure.code])) {
    return <BadFile {...props} />;
  }
  if (!totals || totals.stopped) return <Unfinished {...props} />;
  const failed = formatNumber(locale, totals.failed);
  return (
    <>
      {totals.failed > 0 && (
        <Notice
          tone="warning"
          title={dryRun ? t.skipping(failed) : t.finishedWithErrors(failed)}
          actions={<FailedRowsButton {...props} />}
        >
          {t.fix}
        </Notice>
      )}
      {!dryRun && totals.failed === 0 && <Notice tone="success" title={t.finished} />}
      {dryRun && <OldExport {...props} />}
      <OtherSheets {...props} />
      {!totals.searchable && (
        <Notice tone="warning" title={t.notSearchable}>{t.notSearchableAdvice}</Notice>
      )}
    </>
  );
}
