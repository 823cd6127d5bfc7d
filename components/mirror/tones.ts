import type { Tone } from "@/components/ui/badge.tsx";
import type { MirrorStatus } from "@/lib/mirror/report.ts";

export const MIRROR_TONES: Readonly<Record<MirrorStatus, Tone>> = {
  ready: "success",
  stale: "warning",
  failed: "danger",
  empty: "info",
  unavailable: "danger",
};
