import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import type { BannerProps } from "@/components/mirror/banner_notice.tsx";
import { mirrorReport, watchMirror } from "@/lib/browser/mirror.ts";
import { useLazy } from "@/lib/browser/use_lazy.ts";

/** `MirrorBanner` for a page that was rendered with a ready mirror: it loads its notice when needed. */
export default function LazyMirrorBanner(props: BannerProps): JSX.Element {
  useEffect(() => watchMirror(props.report), []);
  const report = mirrorReport.value ?? props.report;
  const lazy = useLazy(
    report.mirrorStatus !== "ready",
    () => import("@/components/mirror/banner_notice.tsx"),
  );
  return (
    <div class="mirror-banner" aria-live="polite">
      {lazy && <lazy.BannerNotice {...props} report={report} />}
    </div>
  );
}
