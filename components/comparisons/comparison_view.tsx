import type { JSX } from "preact";
import { Button } from "@/components/ui/button.tsx";
import { Stat } from "@/components/ui/card.tsx";
import { EmptyState } from "@/components/ui/empty_state.tsx";
import { FailureState } from "@/components/ui/failure_state.tsx";
import { ALERT, CHECK, COMPARE, REFRESH } from "@/components/ui/icons.ts";
import { Notice } from "@/components/ui/notice.tsx";
import { Progress } from "@/components/ui/progress.tsx";
import type { ComparisonState } from "@/lib/browser/comparison.ts";
import type { Failure } from "@/lib/browser/request.ts";
import type { ComparisonProgress, Report, Summary } from "@/lib/comparisons/shared/report.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { compareMessages } from "@/lib/i18n/compare.ts";
import { formatDateTime, formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { Look, ShownRow } from "./look.ts";
import { RowBrowser } from "./row_browser.tsx";

function Running(
  { locale, copy, progress }: { locale: Locale; copy: string; progress: ComparisonProgress | null },
): JSX.Element {
  const t = compareMessages[locale];
  const { phase = "copy", done = 0, total = null } = progress ?? {};
  const label = t.phases[phase](copy);
  const figures = [done, total ?? []].flat().map((value) => formatNumber(locale, value));
  return (
    <section class="card with-js">
      <EmptyState icon={COMPARE} tone="info" title={t.comparing}>
        <p role="status">{t.readsOnly}</p>
        <div class="labelled-progress compare-progress">
          <Progress label={label} value={total ? done : undefined} max={total || 1} />
          <span>{phase === "matching" || !done ? label : `${label} · ${figures.join(" / ")}`}</span>
        </div>
      </EmptyState>
    </section>
  );
}

function Failed(
  props: { locale: Locale; here: string; failure: Failure; onRetry(): void },
): JSX.Element {
  const { locale, failure, onRetry } = props;
  const t = compareMessages[locale];
  const retry = <Button icon={REFRESH} onClick={onRetry}>{commonMessages[locale].retry}</Button>;
  const isAboutAccess = [0, 401, 403, 429].includes(failure.status);
  return (
    <section class="card">
      {isAboutAccess ? <FailureState {...props} wayOut={retry} /> : (
        <div role="alert">
          <EmptyState icon={ALERT} tone="danger" title={t.failed} actions={retry}>
            <p>{t.noPartial}</p>
            <code class="cause" lang="en">{failure.message}</code>
          </EmptyState>
        </div>
      )}
    </section>
  );
}

function Result<AnyRow extends ShownRow>(
  { report: { summary, rows }, look }: { report: Report<AnyRow>; look: Look<AnyRow> },
): JSX.Element {
  const { locale, inStep } = look;
  const t = compareMessages[locale];
  const skipped = summary.notCompared.map((field) => t.fields[field]).join(", ");
  return (
    <>
      <dl class="stats">
        {(["same", ...look.kinds] as const).map((kind) => (
          <Stat key={kind} label={t.kinds[kind]}>
            {formatNumber(locale, summary.counts[kind] ?? 0)}
          </Stat>
        ))}
      </dl>
      {skipped && <Notice>{t.notCompared(skipped)}</Notice>}
      {rows.length > 0 ? <RowBrowser rows={rows} look={look} /> : (
        <section class="card">
          <EmptyState icon={CHECK} tone="success" title={inStep[0]}>{inStep[1]}</EmptyState>
        </section>
      )}
      <small class="muted compare-time">
        {t.comparedAt(formatDateTime(locale, summary.comparedAt))}
      </small>
    </>
  );
}

/** A comparison's progress, failure or result. */
export function ComparisonView<AnyRow extends ShownRow>({ state, look, onRetry }: {
  state: ComparisonState<AnyRow, Summary>;
  look: Look<AnyRow>;
  onRetry(): void;
}): JSX.Element | null {
  const { locale, copy, path } = look;
  if (state.is === "idle") return null;
  if (state.is === "done") return <Result report={state.report} look={look} />;
  if (state.is === "running") return <Running {...{ locale, copy }} progress={state.progress} />;
  return <Failed locale={locale} here={path} failure={state.failure} onRetry={onRetry} />;
}
