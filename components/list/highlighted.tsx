import type { JSX } from "preact";
import { type FieldKind, highlight } from "@/lib/users/search/highlight.ts";
import type { Term } from "@/lib/users/search/match.ts";

export function Highlighted(
  { text, terms, kind = "text" }: { text: string; terms: readonly Term[]; kind?: FieldKind },
): JSX.Element {
  return (
    <>
      {highlight(text, terms, kind).map((run, index) =>
        run.matched ? <mark key={index}>{run.text}</mark> : run.text
      )}
    </>
  );
}
