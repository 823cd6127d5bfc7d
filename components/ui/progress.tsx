import type { JSX } from "preact";

/** Without a `value`, it shows that work of unknown length is going on. */
export function Progress(
  { label, value, max = 100 }: { label: string; value?: number; max?: number },
): JSX.Element {
  return <progress class="progress" aria-label={label} value={value} max={max} />;
}
