import type { JSX } from "preact";
import { Stat } from "@/components/ui/card.tsx";
import { formatAgo, formatDateTime, formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { mirrorMessages } from "@/lib/i18n/mirror.ts";
import type { MirrorOverview } from "@/lib/mirror/report.ts";
import { MIRROR_TONES } from "./tones.ts";

export function MirrorStats(
  { locale, overview }: { locale: Locale; overview: MirrorOverview },
): JSX.Element {
  const t = mirrorMessages[locale];
  const { mirrorStatus: status, mirror: { refreshedAt }, details } = overview;
  const { mirrorCount = null, kratosCount = null } = details ?? {};
  const gap = mirrorCount === null || kratosCount === null
    ? null
    : Math.abs(mirrorCount - kratosCount);
  const count = (value: number | null): string =>
    value === null ? "—" : formatNumber(locale, value);
  const source = status === "empty" || status === "unavailable" ? "Kratos" : "Redis";
  return (
    <dl class="stats">
      <Stat label={t.status} note={t.servedFrom(source)}>
        <span class={`mirror-state tone-${MIRROR_TONES[status]}`}>{t.statuses[status]}</span>
      </Stat>
      <Stat label={t.lastSync} note={refreshedAt && formatDateTime(locale, refreshedAt)}>
        {refreshedAt ? formatAgo(locale, refreshedAt) : "—"}
      </Stat>
      {details && (
        <>
          <Stat
            label={t.inMirror}
            note={gap !== null && (gap === 0 ? t.agrees : t.differs(count(gap)))}
          >
            {count(mirrorCount)}
          </Stat>
          <Stat label={t.inKratos} note={kratosCount === null && t.noAnswer}>
            {count(kratosCount)}
          </Stat>
        </>
      )}
    </dl>
  );
}
