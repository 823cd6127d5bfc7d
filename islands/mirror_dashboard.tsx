import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { MirrorStats } from "@/components/mirror/mirror_stats.tsx";
import { SyncButton } from "@/components/mirror/sync_button.tsx";
import { SyncChart } from "@/components/mirror/sync_chart.tsx";
import { SyncProgress } from "@/components/mirror/sync_progress.tsx";
import { SyncTable } from "@/components/mirror/sync_table.tsx";
import { Card } from "@/components/ui/card.tsx";
import { EmptyState } from "@/components/ui/empty_state.tsx";
import { HISTORY } from "@/components/ui/icons.ts";
import { Notice } from "@/components/ui/notice.tsx";
import { PageHeader } from "@/components/ui/page_header.tsx";
import { api } from "@/lib/browser/api.ts";
import { mirrorReport, syncRequested } from "@/lib/browser/mirror.ts";
import { formatDuration } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { mirrorMessages } from "@/lib/i18n/mirror.ts";
import type { MirrorOverview, MirrorReport } from "@/lib/mirror/report.ts";
import MirrorBanner from "./mirror_banner.tsx";

type Details = MirrorOverview["details"];

/** Details make Kratos count its identities, so they follow each sync rather than each poll. */
function useDetails(rendered: Details, { mirrorStatus, mirror }: MirrorReport): Details {
  const [details, setDetails] = useState(rendered);
  const syncState = [mirrorStatus, mirror.refreshedAt, !mirror.progress, syncRequested.value]
    .join();
  const fetchedFor = useRef(syncState);

  useEffect(() => {
    if (!rendered || fetchedFor.current === syncState) return;
    const request = new AbortController();
    api<MirrorOverview>("/v1/admin/mirror?details=true", { signal: request.signal }).then(
      (reply) => {
        fetchedFor.current = syncState;
        setDetails(reply.details);
      },
      () => {/* The next poll tries again. */},
    );
    return () => request.abort();
  }, [syncState, mirror]);
  return details;
}

export default function MirrorDashboard(
  { locale, overview }: { locale: Locale; overview: MirrorOverview },
): JSX.Element {
  const t = mirrorMessages[locale];
  const report = mirrorReport.value ?? overview;
  const details = useDetails(overview.details, report);
  const { progress } = report.mirror;
  const polling = details?.polling;
  return (
    <>
      <PageHeader title={t.title} description={t.description}>
        {report.mirrorStatus === "ready" && progress && (
          <SyncProgress locale={locale} {...progress} />
        )}
        {details && <SyncButton locale={locale} running={progress !== null} />}
      </PageHeader>
      <MirrorBanner locale={locale} report={overview} canSync={false} />
      <div class="stack">
        {polling?.error && (
          <Notice tone="warning" title={t.pollingFails}>
            <div>{t.pollingFailsNote}</div>
            <code lang="en">{polling.error}</code>
          </Notice>
        )}
        <MirrorStats locale={locale} overview={{ ...report, details }} />
        {details && details.history.length > 0 && (
          <Card title={t.drift} description={t.driftNote}>
            <SyncChart locale={locale} history={details.history} />
          </Card>
        )}
        {details && (
          <Card
            flush
            title={t.history}
            description={t.schedule(
              formatDuration(locale, details.syncIntervalSeconds),
              formatDuration(locale, details.staleAfterSeconds),
            ) + (polling && !polling.error ? ` ${t.polling}` : "")}
          >
            {details.history.length > 0
              ? <SyncTable locale={locale} history={details.history} />
              : <EmptyState icon={HISTORY} title={t.noHistory} />}
          </Card>
        )}
      </div>
    </>
  );
}
