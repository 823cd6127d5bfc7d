import type { ComponentChildren, JSX } from "preact";

export type Tone = "neutral" | "info" | "success" | "warning" | "danger";

export function Badge(
  { tone = "neutral", dot, children }: { tone?: Tone; dot?: boolean; children: ComponentChildren },
): JSX.Element {
  return <span class={`badge tone-${tone}${dot ? " badge-dot" : ""}`}>{children}</span>;
}
