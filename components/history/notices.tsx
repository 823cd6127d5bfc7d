import type { JSX } from "preact";
import { Notice } from "@/components/ui/notice.tsx";
import type { HistoryPage } from "@/lib/audit/history/schemas.ts";
import { AppError } from "@/lib/base/errors.ts";
import { type Failure, failureOf } from "@/lib/browser/request.ts";
import { explainStatus } from "@/lib/i18n/errors.ts";
import { formatDateTime, formatNumber } from "@/lib/i18n/format.ts";
import { historyMessages } from "@/lib/i18n/history.ts";
import type { Locale } from "@/lib/i18n/locale.ts";

export type HistoryFailure = Failure & { unstored: number };

export function historyFailureOf(error: unknown): HistoryFailure {
  const unstored = error instanceof AppError ? Number(error.details.unstored ?? 0) : 0;
  return { ...failureOf(error), unstored };
}

export function OffNotice({ locale }: { locale: Locale }): JSX.Element {
  const t = historyMessages[locale];
  return <Notice title={t.off}>{t.offAdvice}</Notice>;
}

/** Says why history cannot be shown. `retry` is offered only where trying again can help. */
export function FailureNotice(
  { locale, failure, retry }: { locale: Locale; failure: HistoryFailure; retry: JSX.Element },
): JSX.Element {
  const t = historyMessages[locale];
  const { status, code, message, unstored } = failure;
  if (code === "history_disabled") return <OffNotice locale={locale} />;
  if (code === "history_unavailable") {
    return (
      <Notice tone="danger" title={t.down} actions={retry}>
        {t.downAdvice} {unstored > 0 && t.unstored(formatNumber(locale, unstored))}
      </Notice>
    );
  }
  const [title, advice] = explainStatus(locale, status);
  const isTemporary = status === 0 || status >= 429;
  return (
    <Notice tone="danger" title={title} actions={isTemporary && retry}>
      {advice} <code lang="en">{message}</code>
    </Notice>
  );
}

/** Warns of records that the log has and this page lacks. */
export function GapNotice(
  { locale, page: { unstored, gaps } }: { locale: Locale; page: HistoryPage },
): JSX.Element | null {
  const t = historyMessages[locale];
  if (unstored === 0 && gaps.length === 0) return null;
  return (
    <Notice tone="warning" title={t.incomplete}>
      {unstored > 0 && <p>{t.unstored(formatNumber(locale, unstored))}</p>}
      {gaps.map(({ from, to, records }) => (
        <p key={to}>
          {t.lost(
            formatNumber(locale, records),
            formatDateTime(locale, from),
            formatDateTime(locale, to),
          )}
        </p>
      ))}
    </Notice>
  );
}
