import type { JSX } from "preact";

/** Draws a path from icons.ts, or any other on a 24-unit grid. Its meaning must be in text too. */
export function Icon({ path }: { path: string }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={path} />
    </svg>
  );
}
