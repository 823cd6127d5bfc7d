import type { JSX } from "preact";
import { Badge, type Tone } from "@/components/ui/badge.tsx";
import { commonMessages } from "@/lib/i18n/common.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { Status } from "@/lib/users/model/summary.ts";

const TONES: Record<Status, Tone> = {
  active: "success",
  suspended: "danger",
  on_leave: "warning",
  archived: "neutral",
};

export function StatusBadge({ status, locale }: { status: Status; locale: Locale }): JSX.Element {
  return <Badge dot tone={TONES[status]}>{commonMessages[locale].status[status]}</Badge>;
}
