import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { SyncButton } from "./sync_button.tsx";
import { SyncProgress } from "./sync_progress.tsx";
import { MIRROR_TONES } from "./tones.ts";
import { Icon } from "@/components/ui/icon.tsx";
import { ALERT, INFO } from "@/components/ui/icons.ts";
import { onMirrorReady } from "@/lib/browser/mirror.ts";
import { toast } from "@/lib/browser/toast.ts";
import { bannerMessages } from "@/lib/i18n/banner.ts";
import { formatAgo } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { MirrorReport } from "@/lib/mirror/report.ts";

export interface BannerProps {
  locale: Locale;
  report: MirrorReport;
  canSync: boolean;
}

/** Says why the mirror cannot be trusted, and announces when it can be again. */
export function BannerNotice({ locale, report, canSync }: BannerProps): JSX.Element | null {
  useEffect(() => onMirrorReady(() => toast(bannerMessages[locale].ready)), []);
  if (report.mirrorStatus === "ready") return null;
  const t = bannerMessages[locale];
  const { mirrorStatus: status, mirror: { staleCause, refreshedAt, error, progress } } = report;
  const effect = status === "stale"
    ? t.cause[staleCause ?? "age"]
    : status === "failed"
    ? t.failed
    : t.fallback;
  return (
    <div class={`notice tone-${MIRROR_TONES[status]}`} data-mirror-status={status}>
      <Icon path={status === "empty" ? INFO : ALERT} />
      <div class="notice-text">
        <strong>{t.title[status]}</strong>
        <div>
          {effect} {status !== "stale" && staleCause && `${t.cause[staleCause]} `}
          <span aria-live="off">{refreshedAt && t.lastSynced(formatAgo(locale, refreshedAt))}</span>
        </div>
        {error && <code lang="en">{error}</code>}
      </div>
      <div class="cluster" aria-live="off">
        {progress && <SyncProgress locale={locale} {...progress} />}
        {canSync && <SyncButton locale={locale} running={progress !== null} />}
      </div>
    </div>
  );
}
