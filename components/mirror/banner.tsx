import type { JSX } from "preact";
import LazyMirrorBanner from "@/islands/lazy_mirror_banner.tsx";
import MirrorBanner from "@/islands/mirror_banner.tsx";
import { isGlobal, type Scope } from "@/lib/access/scope.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { MirrorReport } from "@/lib/mirror/report.ts";

/** The banner of a server-rendered page. `report` may be any reply that carries one. */
export function Banner(
  { locale, scope, report }: { locale: Locale; scope: Scope; report: MirrorReport },
): JSX.Element {
  const { mirrorStatus, mirror } = report;
  const Island = mirrorStatus === "ready" ? LazyMirrorBanner : MirrorBanner;
  return <Island locale={locale} report={{ mirrorStatus, mirror }} canSync={isGlobal(scope)} />;
}
