import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { BannerNotice, type BannerProps } from "@/components/mirror/banner_notice.tsx";
import { mirrorReport, watchMirror } from "@/lib/browser/mirror.ts";

/** Says when the mirror cannot be trusted, and keeps `mirrorReport` current for the whole page. */
export default function MirrorBanner(props: BannerProps): JSX.Element {
  useEffect(() => watchMirror(props.report), []);
  return (
    <div class="mirror-banner" aria-live="polite">
      <BannerNotice {...props} report={mirrorReport.value ?? props.report} />
    </div>
  );
}
