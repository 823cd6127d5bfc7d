import type { JSX } from "preact";
import { formatDateTime, formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { mirrorMessages } from "@/lib/i18n/mirror.ts";
import type { SyncRecord } from "@/lib/mirror/report.ts";

const KINDS = ["created", "updated", "deleted"] as const;
const MIN_BARS = 20;
const BAR = { pitch: 10, width: 7, height: 100, foot: 3 };

/** A full rebuild counts as no changes: it writes every user, and would dominate the scale. */
function changesOf(sync: SyncRecord, kinds: readonly typeof KINDS[number][] = KINDS): number {
  return sync.kind === "build" ? 0 : kinds.reduce((sum, kind) => sum + sync[kind], 0);
}

/** A stacked bar for each sync, newest on the right, with a marker below it that shows whether it failed. */
export function SyncChart(
  { locale, history }: { locale: Locale; history: SyncRecord[] },
): JSX.Element {
  const t = mirrorMessages[locale];
  const most = Math.max(0, ...history.map((sync) => changesOf(sync)));
  const scale = BAR.height / Math.max(most, 1);
  const bars = Math.max(history.length, MIN_BARS);
  return (
    <figure class="sync-chart">
      <div class="sync-scale" aria-hidden="true">
        <span>{formatNumber(locale, Math.max(most, 1))}</span>
        <span>0</span>
      </div>
      <svg
        role="img"
        aria-label={t.chart(history.length, formatNumber(locale, most))}
        viewBox={`0 0 ${bars * BAR.pitch} ${BAR.height + BAR.foot}`}
        preserveAspectRatio="none"
      >
        {history.map((sync, age) => {
          const column = {
            x: (bars - 1 - age) * BAR.pitch + (BAR.pitch - BAR.width) / 2,
            width: BAR.width,
          };
          return (
            <g key={sync.finishedAt}>
              <title>
                {`${formatDateTime(locale, sync.startedAt)}: ${
                  formatNumber(locale, changesOf(sync))
                }`}
              </title>
              {KINDS.map((kind, index) => (
                <rect
                  key={kind}
                  class={`sync-${kind}`}
                  y={BAR.height - changesOf(sync, KINDS.slice(0, index + 1)) * scale}
                  height={changesOf(sync, [kind]) * scale}
                  {...column}
                />
              ))}
              <rect
                class={sync.error ? "sync-failed" : "sync-foot"}
                y={BAR.height}
                height={BAR.foot}
                {...column}
              />
            </g>
          );
        })}
      </svg>
      <figcaption>
        <span>{t.older}</span>
        <span class="sync-legend">
          {KINDS.map((kind) => <span key={kind} class={`sync-${kind}`}>{t[kind]}</span>)}
          <span class="sync-failed">{t.results.failed}</span>
        </span>
        <span>{t.newer}</span>
      </figcaption>
    </figure>
  );
}
