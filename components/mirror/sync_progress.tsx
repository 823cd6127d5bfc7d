import type { JSX } from "preact";
import { Progress } from "@/components/ui/progress.tsx";
import { bannerMessages } from "@/lib/i18n/banner.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { SyncPhase } from "@/lib/mirror/report.ts";

export function SyncProgress(
  { locale, phase, percent }: { locale: Locale; phase: SyncPhase; percent: number },
): JSX.Element {
  const label = bannerMessages[locale].phase[phase];
  return (
    <div class="labelled-progress">
      <Progress label={label} value={percent} />
      <span>{`${label} · ${percent}%`}</span>
    </div>
  );
}
