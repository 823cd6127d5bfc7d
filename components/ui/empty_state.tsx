import type { ComponentChildren, JSX } from "preact";
import type { Tone } from "./badge.tsx";
import { Icon } from "./icon.tsx";

interface Props {
  icon: string;
  title: string;
  tone?: Tone;
  /** `h1` where this is all that the page shows. */
  heading?: "h1" | "h2";
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

export function EmptyState(
  { icon, title, tone = "neutral", heading: Heading = "h2", actions, children }: Props,
): JSX.Element {
  return (
    <div class="empty-state">
      <span class={`empty-state-icon tone-${tone}`}>
        <Icon path={icon} />
      </span>
      <Heading>{title}</Heading>
      {children && <div class="muted">{children}</div>}
      {actions && <div class="cluster">{actions}</div>}
    </div>
  );
}
