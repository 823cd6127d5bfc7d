import type { JSX } from "preact";
import { Badge } from "@/components/ui/badge.tsx";
import { formatDateTime, formatDuration, formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { mirrorMessages } from "@/lib/i18n/mirror.ts";
import type { SyncRecord } from "@/lib/mirror/report.ts";

const COUNTS = ["scanned", "created", "updated", "deleted"] as const;

export function SyncTable(
  { locale, history }: { locale: Locale; history: SyncRecord[] },
): JSX.Element {
  const t = mirrorMessages[locale];
  return (
    <table class="table sync-table">
      <thead>
        <tr>
          <th scope="col">{t.started}</th>
          <th scope="col">{t.result}</th>
          {(["took", ...COUNTS] as const).map((name) => (
            <th key={name} scope="col" class="number">{t[name]}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {history.map((sync) => (
          <tr key={sync.finishedAt}>
            <td>
              <time dateTime={sync.startedAt}>{formatDateTime(locale, sync.startedAt)}</time>
            </td>
            <td>
              <div class="cluster">
                <Badge
                  dot
                  tone={sync.error ? "danger" : sync.kind === "build" ? "info" : "success"}
                >
                  {t.results[sync.error ? "failed" : sync.kind]}
                </Badge>
                {sync.resumed && <Badge>{t.resumed}</Badge>}
                {sync.error && <code lang="en">{sync.error}</code>}
              </div>
            </td>
            <td class="number">
              {formatDuration(
                locale,
                (Date.parse(sync.finishedAt) - Date.parse(sync.startedAt)) / 1000,
              )}
            </td>
            {COUNTS.map((name) => (
              <td key={name} class={sync[name] === 0 ? "number muted" : "number"}>
                {formatNumber(locale, sync[name])}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
