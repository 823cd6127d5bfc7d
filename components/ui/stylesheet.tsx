import { asset } from "fresh/runtime";
import type { JSX } from "preact";

/** Loads `static/styles/<name>.css`. A page puts it before the content that it styles. */
export function Stylesheet({ name }: { name: string }): JSX.Element {
  return <link rel="stylesheet" href={asset(`/styles/${name}.css`)} />;
}
