import { createHash } from "node:crypto";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { parsePostgresUrl } from "@/lib/base/postgres_url.ts";
import { runScript } from "./child.ts";
import { framework } from "./framework.ts";
import { APP_PATHS, CALLER_DIR, filesUnder, ROOT } from "./paths.ts";

const STAMP = join(ROOT, "_fresh/sources.sha256");
const BUILD_INPUTS = [...APP_PATHS, "deno.json", "deno.lock", "cli/build.ts", "tools/offline"];

/**
 * V8 sizes its heap by the machine. The first two settings halve the server's memory during a large
 * sync. The third keeps them from causing a full collection every second while the heap is small.
 */
export const HEAP_FLAG =
  "--v8-flags=--max-semi-space-size=8,--heap-growing-percent=30,--initial-old-space-size=128";

/** Builds `_fresh/` and records what it was built from. */
export async function build(): Promise<number> {
  const sources = fingerprint();
  rmSync(join(ROOT, "_fresh"), { recursive: true, force: true });
  // Fresh derives the scripts' URLs from this variable, or else from a random id. Instances that
  // build the same sources must agree on them, since any of them may be asked for a page's scripts.
  Deno.env.set("GITHUB_SHA", sources);
  const code = await runScript(join(ROOT, "cli/build.ts"), []);
  if (code === 0) writeFileSync(STAMP, sources);
  return code;
}

/** Serves the app with few permissions, building first unless the build is current. */
export async function start(args: string[]): Promise<number> {
  const code = isBuildCurrent() ? 0 : await build();
  return code || await runScript(join(ROOT, "cli/serve.ts"), args, {
    cwd: CALLER_DIR,
    flags: [HEAP_FLAG, ...serverPermissions()],
  });
}

function serverPermissions(): string[] {
  const files = (...names: string[]): string[] => names.flatMap((name) => Deno.env.get(name) || []);
  const certificates = Object.entries(Deno.env.toObject())
    .filter(([name]) => name.endsWith("DATABASE_URL"))
    .flatMap(([, url]) => parsePostgresUrl(url.trim()).files);
  const read = [ROOT, ...files("ROSTER_CONFIG", "TENANTS_FILE", "REDIS_CA_FILE"), ...certificates];
  const written = files("AUDIT_FILE");
  return [
    "--no-prompt",
    "--allow-net",
    "--allow-env",
    `--allow-read=${pathList(read)}`,
    ...(written.length > 0 ? [`--allow-write=${pathList(written)}`] : []),
  ];
}

/** Deno splits the list at every comma. Relative paths leave out those in the folders above. */
function pathList(paths: string[]): string {
  const short = paths.map((path) => relative(CALLER_DIR, resolve(CALLER_DIR, path)) || ".");
  const odd = short.find((path) => path.includes(","));
  if (odd) throw new Error(`Deno cannot grant access to a path with a comma: ${odd}`);
  return short.join(",");
}

function isBuildCurrent(): boolean {
  return existsSync(join(ROOT, "_fresh/server.js")) && existsSync(STAMP) &&
    readFileSync(STAMP, "utf8") === fingerprint();
}

/** Contents rather than times, which checkouts, archives and image layers do not keep. */
function fingerprint(): string {
  const hash = createHash("sha256").update(framework());
  for (const file of BUILD_INPUTS.flatMap((path) => filesUnder(join(ROOT, path)))) {
    hash.update(`\0${relative(ROOT, file)}\0`).update(readFileSync(file));
  }
  return hash.digest("hex");
}
