import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { ComparisonView } from "@/components/comparisons/comparison_view.tsx";
import type { Look } from "@/components/comparisons/look.ts";
import { ActionBadge } from "@/components/comparisons/works/action_badge.tsx";
import { ApplyDialog } from "@/components/comparisons/works/apply_dialog.tsx";
import { Button } from "@/components/ui/button.tsx";
import { REFRESH } from "@/components/ui/icons.ts";
import { PageHeader } from "@/components/ui/page_header.tsx";
import { useComparison } from "@/lib/browser/comparison.ts";
import { mirrorReport } from "@/lib/browser/mirror.ts";
import type { WorksRow, WorksSummary } from "@/lib/comparisons/works/schemas.ts";
import { compareMessages } from "@/lib/i18n/compare.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { worksMessages } from "@/lib/i18n/works.ts";
import type { MirrorReport } from "@/lib/mirror/report.ts";
import MirrorBanner from "./mirror_banner.tsx";

/** `tenants` names those to which the config limits the comparison, if it does. */
export default function WorksPlan(
  { locale, tenants, mirror }: { locale: Locale; tenants: string; mirror: MirrorReport },
): JSX.Element {
  const t = worksMessages[locale];
  const { state, run } = useComparison<WorksRow, WorksSummary>(true);
  const [ids, setIds] = useState<ReadonlySet<string>>(new Set());
  const [isApplying, setApplying] = useState(false);

  function compare(): void {
    setIds(new Set());
    run("/v1/admin/works/comparison");
  }
  useEffect(compare, []);

  function closeDialog(hasStarted: boolean): void {
    setApplying(false);
    if (hasStarted) compare();
    setTimeout(() => document.getElementById(hasStarted ? "compare" : "review")?.focus());
  }

  const look: Look<WorksRow> = {
    locale,
    path: "/admin/works",
    copy: "WORKS",
    kinds: ["different", "onlyInKratos", "onlyInWorks"],
    inStep: [t.inStep, t.inStepAdvice],
    lastColumn: {
      title: t.plan,
      cell: ({ actions, notes }) => [
        ...actions.map((action) => <ActionBadge key={action} locale={locale} action={action} />),
        ...notes.map((note) => <small key={note} class="muted">{t.notes[note]}</small>),
      ],
    },
    selection: {
      ids,
      allows: ({ actions }) => actions.length > 0,
      set(rows, isSelected): void {
        const next = new Set(ids);
        for (const { id } of rows) next[isSelected ? "add" : "delete"](id);
        setIds(next);
      },
    },
  };
  const report = state.is === "done" ? state.report : null;
  const isReady = (mirrorReport.value ?? mirror).mirrorStatus === "ready";

  return (
    <>
      <PageHeader
        title={t.title}
        description={tenants ? `${t.description} ${t.limitedTo(tenants)}` : t.description}
      >
        <Button id="compare" class="with-js" icon={REFRESH} onClick={compare}>
          {compareMessages[locale].again}
        </Button>
      </PageHeader>
      <MirrorBanner locale={locale} report={mirror} canSync />
      <div class="stack">
        <ComparisonView state={state} look={look} onRetry={compare} />
      </div>
      {ids.size > 0 && (
        <div class="action-bar popup cluster">
          <strong role="status">{t.selected(formatNumber(locale, ids.size))}</strong>
          {!isReady && <span class="muted">{t.notReady}</span>}
          <Button variant="ghost" onClick={() => setIds(new Set())}>{t.clear}</Button>
          <Button
            id="review"
            variant="primary"
            disabled={!isReady}
            onClick={() => setApplying(true)}
          >
            {t.review}
          </Button>
        </div>
      )}
      {isApplying && report && (
        <ApplyDialog
          locale={locale}
          rows={report.rows.filter(({ id }) => ids.has(id))}
          summary={report.summary}
          onClose={closeDialog}
        />
      )}
    </>
  );
}
