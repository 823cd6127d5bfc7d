/** The developers' tasks. The operators' are in cli/task.ts. */
import { join } from "node:path";
import { runScript } from "@/cli/launcher/child.ts";
import { command, launch, type Task, usage } from "@/cli/launcher/launch.ts";
import { CALLER_DIR, ROOT } from "@/cli/launcher/paths.ts";
import { check } from "./tasks/check.ts";
import { test } from "./tasks/test.ts";

/** A script that works on the project, and so runs in its root. */
const tool = (file: string): Task => (args) => runScript(join(ROOT, file), args);

const watched = ["islands", "routes", "static"].map((folder) => join(ROOT, folder));

await launch({
  "demo": tool("tools/demo/main.ts"),
  "dev": command("tools/dev.ts", [`--watch=${watched.join(",")}`]),
  "check": check,
  "test": (args) => test("tests", args),
  "test:contract": (args) => test("tests/contract", args),
  "test:faults": tool("tools/faults/main.ts"),
  "bench": tool("tools/bench/main.ts"),
  "screenshots": tool("tools/screenshots.ts"),
  "package": command("tools/package.ts"),
  "run": ([file, ...args]) =>
    file ? runScript(file, args, { cwd: CALLER_DIR }) : usage("deno task run FILE [ARGUMENTS]"),
});
