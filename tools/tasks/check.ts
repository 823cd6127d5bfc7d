import { join } from "node:path";
import { runDeno } from "@/cli/launcher/child.ts";
import { denoArgs, framework } from "@/cli/launcher/framework.ts";
import { APP_PATHS, CALLER_DIR, filesUnder, ROOT } from "@/cli/launcher/paths.ts";

/** Checks format, lint and the source's types; given files, only their types. */
export async function check(files: string[]): Promise<number> {
  if (files.length > 0) return await runDeno(["check", ...denoArgs(), ...files], CALLER_DIR);
  return await runDeno(["fmt", "--check"]) ||
    await runDeno(["lint"]) ||
    await runDeno(["check", "--quiet", ...denoArgs(), ...sourceFiles()]);
}

function sourceFiles(): string[] {
  // The adapter's packages are named only in its own import map.
  const unresolvable = framework() === "fresh" ? filesUnder(join(ROOT, "tools/offline")) : [];
  return [...APP_PATHS, "cli", "tools"]
    .flatMap((path) => filesUnder(join(ROOT, path)))
    .filter((file) => /\.tsx?$/.test(file) && !unresolvable.includes(file));
}
