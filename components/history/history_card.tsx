import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { Card } from "@/components/ui/card.tsx";
import type { HistoryPage } from "@/lib/audit/history/schemas.ts";
import { api } from "@/lib/browser/api.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { historyMessages } from "@/lib/i18n/history.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import {
  FailureNotice,
  GapNotice,
  type HistoryFailure,
  historyFailureOf,
  OffNotice,
} from "./notices.tsx";
import {
  actionName,
  OutcomeBadge,
  personName,
  RecordDetails,
  RecordTime,
} from "./record_parts.tsx";

interface Props {
  locale: Locale;
  userId: string;
  /** The card reloads whenever this changes. */
  refreshKey?: unknown;
}

const [FIRST_PAGE, LATER_PAGES] = [5, 25];

/** Takes the card's place while history is turned off. */
export function NoHistoryCard({ locale }: { locale: Locale }): JSX.Element {
  return (
    <Card title={historyMessages[locale].title}>
      <OffNotice locale={locale} />
    </Card>
  );
}

/** What was done to one user. It loads by itself, and its page needs the stylesheet `history`. */
export function HistoryCard({ locale, userId, refreshKey }: Props): JSX.Element {
  const [t, common] = [historyMessages[locale], commonMessages[locale]];
  const [page, setPage] = useState<HistoryPage | null>(null);
  const [failure, setFailure] = useState<HistoryFailure | null>(null);
  const [busy, setBusy] = useState(true);
  const latest = useRef<AbortController | null>(null);

  async function load(after: HistoryPage | null): Promise<void> {
    latest.current?.abort();
    const { signal } = latest.current = new AbortController();
    const query = after ? `limit=${LATER_PAGES}&cursor=${after.nextCursor}` : `limit=${FIRST_PAGE}`;
    setBusy(true);
    try {
      const next = await api<HistoryPage>(`/v1/admin/users/${userId}/history?${query}`, { signal });
      const gaps = new Map([...after?.gaps ?? [], ...next.gaps].map((gap) => [gap.to, gap]));
      setPage({ ...next, items: [...after?.items ?? [], ...next.items], gaps: [...gaps.values()] });
      setFailure(null);
    } catch (error) {
      if (signal.aborted) return;
      setFailure(historyFailureOf(error));
    }
    setBusy(false);
  }
  useEffect(() => void load(null), [userId, refreshKey]);

  const retry = <Button small busy={busy} onClick={() => load(null)}>{common.retry}</Button>;
  return (
    <div class="with-js" data-history aria-busy={busy}>
      <Card title={t.title}>
        <div class="stack">
          {failure && <FailureNotice {...{ locale, failure, retry }} />}
          {!failure && page && <GapNotice {...{ locale, page }} />}
          {!failure && !page?.items.length && <p class="muted">{page ? t.empty : common.loading}
          </p>}
          {page && page.items.length > 0 && (
            <ol class="history-list">
              {page.items.map((item) => (
                <li key={item.id} data-record-id={item.id}>
                  <div class="cluster">
                    <strong>{actionName(locale, item.action)}</strong>
                    {item.outcome !== "success" && <OutcomeBadge {...{ locale, item }} />}
                  </div>
                  <RecordDetails {...{ locale, item }} />
                  <small class="muted">
                    <bdi>{personName(locale, item.actor, item.actorName)}</bdi> ·{" "}
                    <RecordTime {...{ locale, item }} />
                  </small>
                </li>
              ))}
            </ol>
          )}
          {page?.nextCursor && (
            <Button small busy={busy} onClick={() => load(page)}>{t.more}</Button>
          )}
        </div>
      </Card>
    </div>
  );
}
