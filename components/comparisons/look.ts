import type { ComponentChildren } from "preact";
import type { Tone } from "@/components/ui/badge.tsx";
import type { ComparisonRow } from "@/lib/comparisons/shared/report.ts";
import type { Locale } from "@/lib/i18n/locale.ts";

export const KIND_TONES = {
  same: "success",
  different: "warning",
  onlyInKratos: "info",
  onlyInWorks: "neutral",
  onlyInLegacy: "danger",
} as const satisfies Record<string, Tone>;

export type Kind = keyof typeof KIND_TONES;

export type ShownRow = ComparisonRow & { kind: Kind };

/** The labels and renderers that differ between the two comparison pages. */
export interface Look<AnyRow extends ShownRow> {
  locale: Locale;
  path: string;
  /** The name of the system that is compared with Kratos. */
  copy: string;
  kinds: readonly Kind[];
  /** The title and advice when nothing differs. */
  inStep: [string, string];
  lastColumn: { title: string; cell(row: AnyRow): ComponentChildren };
  selection?: {
    ids: ReadonlySet<string>;
    allows(row: AnyRow): boolean;
    set(rows: AnyRow[], isSelected: boolean): void;
  };
}
