import type { ComponentChildren, JSX } from "preact";
import { Icon } from "./icon.tsx";
import { ARROW_LEFT } from "./icons.ts";

interface Props {
  title: ComponentChildren;
  description?: ComponentChildren;
  /** A link up. To a list's path, it returns to the query and place at which the list was left. */
  back?: { href: string; label: string };
  /** The page's actions. */
  children?: ComponentChildren;
}

export function PageHeader({ title, description, back, children }: Props): JSX.Element {
  return (
    <header class="page-header">
      {back && (
        <a class="back-link" href={back.href} data-back aria-current="false">
          <Icon path={ARROW_LEFT} />
          {back.label}
        </a>
      )}
      <div class="page-title">
        <h1>{title}</h1>
        {description && <p class="muted">{description}</p>}
      </div>
      {children && <div class="cluster">{children}</div>}
    </header>
  );
}
