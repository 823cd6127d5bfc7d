import type { JSX } from "preact";

export function Logo(): JSX.Element {
  return (
    <svg class="logo" viewBox="0 0 32 32" aria-hidden="true">
      <rect width="32" height="32" rx="8" />
      <path d="M9 10h.01M14.5 10H23M9 16h.01M14.5 16H23M9 22h.01M14.5 22H19" />
    </svg>
  );
}
