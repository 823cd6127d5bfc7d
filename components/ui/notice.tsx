import type { ComponentChildren, JSX } from "preact";
import type { Tone } from "./badge.tsx";
import { Icon } from "./icon.tsx";
import { ALERT, CHECK, INFO } from "./icons.ts";

interface Props {
  tone?: Tone;
  title?: ComponentChildren;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

/** A message in the flow of a page. Screen readers announce a `danger` one when it appears. */
export function Notice({ tone = "info", title, actions, children }: Props): JSX.Element {
  const isTrouble = tone === "warning" || tone === "danger";
  return (
    <div class={`notice tone-${tone}`} role={tone === "danger" ? "alert" : undefined}>
      <Icon path={isTrouble ? ALERT : tone === "success" ? CHECK : INFO} />
      <div class="notice-text">
        {title && <strong>{title}</strong>}
        {children && <div>{children}</div>}
      </div>
      {actions && <div class="cluster">{actions}</div>}
    </div>
  );
}
