import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { ComparisonView } from "@/components/comparisons/comparison_view.tsx";
import { UploadForm } from "@/components/comparisons/legacy_table/upload_form.tsx";
import type { Look } from "@/components/comparisons/look.ts";
import { Button } from "@/components/ui/button.tsx";
import { DOWNLOAD, REFRESH } from "@/components/ui/icons.ts";
import { PageHeader } from "@/components/ui/page_header.tsx";
import { useComparison } from "@/lib/browser/comparison.ts";
import { downloadBlob } from "@/lib/browser/download.ts";
import { failureOf, okOrThrow, request } from "@/lib/browser/request.ts";
import { toast } from "@/lib/browser/toast.ts";
import type { DriftRow, DriftSummary } from "@/lib/comparisons/legacy_table/schemas.ts";
import { compareMessages } from "@/lib/i18n/compare.ts";
import { driftMessages } from "@/lib/i18n/drift.ts";
import type { Locale } from "@/lib/i18n/locale.ts";

/** The request for a report on the dumps in a form, or with null on the database. */
function requestFor(form: FormData | null, format: "json" | "csv"): [string, RequestInit] {
  const path = `/v1/admin/drift?format=${format}`;
  if (!form) return [path, {}];
  return [`${path}&encoding=${form.get("encoding")}`, { method: "POST", body: form }];
}

/** With `fromDatabase` it compares at once; otherwise it asks for dumps. */
export default function DriftReport(
  { locale, hasDatabase, fromDatabase }: {
    locale: Locale;
    hasDatabase: boolean;
    fromDatabase: boolean;
  },
): JSX.Element {
  const t = driftMessages[locale];
  const { state, run } = useComparison<DriftRow, DriftSummary>(fromDatabase);
  const [form, setForm] = useState<FormData | null>(null);
  const [isSaving, setSaving] = useState(false);

  function compare(dumps: FormData | null): void {
    setForm(dumps);
    run(...requestFor(dumps, "json"));
  }
  useEffect(() => void (fromDatabase && compare(null)), []);

  async function download(): Promise<void> {
    setSaving(true);
    try {
      const response = await okOrThrow(await request(...requestFor(form, "csv")));
      downloadBlob(await response.blob(), "legacy-drift.csv");
    } catch (error) {
      toast(`${t.downloadFailed} ${failureOf(error).message}`, "danger");
    }
    setSaving(false);
  }

  const look: Look<DriftRow> = {
    locale,
    path: "/admin/drift",
    copy: t.copy,
    kinds: ["different", "onlyInKratos", "onlyInLegacy"],
    inStep: [t.inStep, t.inStepAdvice],
    lastColumn: {
      title: t.note,
      cell: ({ notes }) =>
        notes.map((note) => <small key={note} class="muted">{t.notes[note]}</small>),
    },
  };

  return (
    <>
      <PageHeader title={t.title} description={t.description}>
        {state.is === "done" && state.report.rows.length > 0 && (
          <Button icon={DOWNLOAD} busy={isSaving} onClick={download}>{t.download}</Button>
        )}
        {fromDatabase && (
          <Button class="with-js" icon={REFRESH} onClick={() => compare(null)}>
            {compareMessages[locale].again}
          </Button>
        )}
        {hasDatabase && (
          <nav class="segmented" aria-label={t.source}>
            <a href="/admin/drift" aria-current={fromDatabase}>{t.database}</a>
            <a href="/admin/drift?source=files" aria-current={!fromDatabase}>{t.files}</a>
          </nav>
        )}
      </PageHeader>
      <div class="stack with-js">
        {!fromDatabase && <UploadForm locale={locale} onSubmit={compare} />}
        <ComparisonView state={state} look={look} onRetry={() => compare(form)} />
      </div>
    </>
  );
}
