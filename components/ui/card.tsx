import type { ComponentChildren, JSX } from "preact";

interface Props {
  title?: string;
  description?: ComponentChildren;
  actions?: ComponentChildren;
  /** Lets a table run to the card's edges. */
  flush?: boolean;
  children: ComponentChildren;
}

export function Card({ title, description, actions, flush, children }: Props): JSX.Element {
  return (
    <section class="card">
      {title && (
        <header class="card-header">
          <div>
            <h2>{title}</h2>
            {description && <p class="muted">{description}</p>}
          </div>
          {actions && <div class="cluster">{actions}</div>}
        </header>
      )}
      {flush
        ? <div class="card-flush" tabindex={0} role="group" aria-label={title}>{children}</div>
        : <div class="card-body">{children}</div>}
    </section>
  );
}

/** One figure; put several in `<dl class="stats">`. */
export function Stat(
  { label, note, children }: {
    label: string;
    note?: ComponentChildren;
    children: ComponentChildren;
  },
): JSX.Element {
  return (
    <div class="stat">
      <dt>{label}</dt>
      <dd class="stat-value">{children}</dd>
      {note && <dd class="muted">{note}</dd>}
    </div>
  );
}
