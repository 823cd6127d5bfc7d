// Usage: deno task package [ARCHIVE]
import { cpSync, existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { APP_PATHS, ROOT } from "@/cli/launcher/paths.ts";
import { runProgram } from "./provision/programs.ts";

/** Named one by one, so that an operator's own files in the root are never shipped. */
const CONTENTS = [
  ...APP_PATHS,
  ...["cli", "deploy", "docs", "tests", "tools"],
  ...[".dockerignore", ".gitignore", "Dockerfile", "LICENSE", "README.md"],
  ...["deno.json", "deno.lock"],
];
const LEFT_OUT = /^(_fresh|node_modules|\.DS_Store|\.env(\.(?!example$).+)?)$/;

const archive = resolve(Deno.args[0] ?? join(ROOT, "dist/roster.tar.gz"));
const stage = await Deno.makeTempDir({ prefix: "roster-package-" });
try {
  for (const path of CONTENTS.filter((path) => existsSync(join(ROOT, path)))) {
    cpSync(join(ROOT, path), join(stage, "roster", path), {
      recursive: true,
      filter: (source) => !LEFT_OUT.test(basename(source)),
    });
  }
  await Deno.mkdir(dirname(archive), { recursive: true });
  await runProgram("tar", ["-czf", archive, "roster"], stage);
} finally {
  await Deno.remove(stage, { recursive: true });
}
console.log(`Wrote ${archive}`);
