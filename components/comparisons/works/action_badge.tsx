import type { JSX } from "preact";
import { Badge, type Tone } from "@/components/ui/badge.tsx";
import type { Action } from "@/lib/comparisons/works/schemas.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { worksMessages } from "@/lib/i18n/works.ts";

const TONES: Record<Action, Tone> = {
  create: "success",
  unsuspend: "success",
  update: "info",
  suspend: "danger",
};

export function ActionBadge({ locale, action }: { locale: Locale; action: Action }): JSX.Element {
  return <Badge tone={TONES[action]}>{worksMessages[locale].actions[action]}</Badge>;
}
