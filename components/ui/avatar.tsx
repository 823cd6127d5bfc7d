import type { JSX } from "preact";

const HUES = 6;

/** A name's first letter, in a colour derived from the id. */
export function Avatar(
  { id, name, large }: { id: string; name: string; large?: boolean },
): JSX.Element {
  const hue = [...id].reduce((sum, character) => sum + character.charCodeAt(0), 0) % HUES;
  const letter = /[\p{L}\p{N}]/u.exec(name.normalize("NFC"))?.[0].toUpperCase() ?? "?";
  // Drawn by CSS, so that copying or searching the page does not pick it up.
  return (
    <span
      class={`avatar hue-${hue}${large ? " avatar-large" : ""}`}
      data-letter={letter}
      aria-hidden="true"
    />
  );
}
