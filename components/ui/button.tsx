import type { AnchorHTMLAttributes, ButtonHTMLAttributes, JSX } from "preact";
import { Icon } from "./icon.tsx";

interface Look {
  variant?: "primary" | "secondary" | "ghost" | "danger";
  small?: boolean;
  /** A path from icons.ts. With no children, give an `aria-label`. */
  icon?: string;
  class?: string;
}

function classOf(variant: Look["variant"] = "secondary", small = false, extra = ""): string {
  return `button button-${variant}${small ? " button-small" : ""} ${extra}`.trim();
}

/** `type` defaults to `button`. While `busy` it spins and cannot be pressed. */
export function Button(
  { variant, small, icon, class: extra, busy, disabled, children, ...rest }:
    & Look
    & { busy?: boolean }
    & ButtonHTMLAttributes<HTMLButtonElement>,
): JSX.Element {
  return (
    <button
      type="button"
      class={classOf(variant, small, extra)}
      disabled={busy || disabled}
      {...rest}
    >
      {busy ? <span class="spinner" /> : icon && <Icon path={icon} />}
      {children}
    </button>
  );
}

export function LinkButton(
  { variant, small, icon, class: extra, children, ...rest }:
    & Look
    & AnchorHTMLAttributes<HTMLAnchorElement>,
): JSX.Element {
  return (
    <a class={classOf(variant, small, extra)} {...rest}>
      {icon && <Icon path={icon} />}
      {children}
    </a>
  );
}
