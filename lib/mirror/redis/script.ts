import { createHash } from "node:crypto";

export interface Script {
  source: string;
  sha: string;
}

const scripts = new Map<string, Script>();

function readWithIncludes(path: string): string {
  return Deno.readTextFileSync(new URL(`../lua/${path}.lua`, import.meta.url))
    .replaceAll("\r\n", "\n")
    .replace(/^-- @include (\w+)$/gm, (_, name) => readWithIncludes(`shared/${name}`));
}

/** A script from `lua/`, with each `-- @include name` line replaced by `lua/shared/name.lua`. */
export function loadScript(name: string): Script {
  let script = scripts.get(name);
  if (script === undefined) {
    const source = readWithIncludes(name);
    script = { source, sha: createHash("sha1").update(source).digest("hex") };
    scripts.set(name, script);
  }
  return script;
}
