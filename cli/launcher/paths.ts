import { existsSync, readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** The folder that holds deno.json. */
export const ROOT: string = resolve(fileURLToPath(new URL("../..", import.meta.url)));

/** Where the user ran the task; `deno task` itself moves to the root. */
export const CALLER_DIR: string = Deno.env.get("INIT_CWD") ?? Deno.cwd();

/** Every file at or below `path`, sorted; none if it does not exist. */
export function filesUnder(path: string): string[] {
  if (!existsSync(path)) return [];
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path).sort().flatMap((name) => filesUnder(join(path, name)));
}

/** The files that the served app is made of, relative to the root. */
export const APP_PATHS = ["main.ts", "components", "islands", "lib", "routes", "static"];
