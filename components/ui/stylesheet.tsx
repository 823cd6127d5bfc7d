import { asset } from "fresh/runtime";
import type { JSX } from "preact";
import { withBasePath } from "@/lib/base/base_path.ts";

/** Loads `static/styles/<name>.css`. A page puts it before the content that it styles. */
export function Stylesheet({ name }: { name: string }): JSX.Element {
  return <link rel="stylesheet" href={asset(withBasePath(`/styles/${name}.css`))} />;
}
