import { join } from "node:path";
import { runScript } from "@/cli/launcher/child.ts";
import { framework, FRAMEWORK_LABELS } from "@/cli/launcher/framework.ts";
import { CALLER_DIR, ROOT } from "@/cli/launcher/paths.ts";
import { build, start } from "@/cli/launcher/start.ts";
import { messageOf } from "@/lib/base/errors.ts";
import { check } from "./tasks/check.ts";
import { test } from "./tasks/test.ts";

type Task = (args: string[]) => Promise<number>;

/** A tool that works on the project, so runs in its root. */
const tool = (file: string): Task => (args) => runScript(join(ROOT, file), args);

/** A command that takes the user's files, so runs where the user stands. */
const command = (file: string, flags: string[] = []): Task => (args) =>
  runScript(join(ROOT, file), args, { cwd: CALLER_DIR, flags: ["-A", ...flags] });

const watched = ["islands", "routes", "static"].map((folder) => join(ROOT, folder));

const TASKS: Record<string, Task> = {
  "demo": tool("tools/demo/main.ts"),
  "start": start,
  "dev": command("tools/dev.ts", [`--watch=${watched.join(",")}`]),
  "build": build,
  "check": check,
  "test": (args) => test("tests", args),
  "test:contract": (args) => test("tests/contract", args),
  "test:faults": tool("tools/faults/main.ts"),
  "bench": tool("tools/bench/main.ts"),
  "sync": command("cli/sync.ts"),
  "doctor": command("cli/doctor.ts"),
  "import": command("cli/import.ts"),
  "drift": command("cli/drift.ts"),
  "works": command("cli/works.ts"),
  "screenshots": tool("tools/screenshots.ts"),
  "package": command("tools/package.ts"),
  "run": ([file, ...args]) =>
    file ? runScript(file, args, { cwd: CALLER_DIR }) : usage("deno task run FILE [ARGUMENTS]"),
};

function usage(form: string): never {
  console.error(`Usage: ${form}`);
  Deno.exit(2);
}

const [name = "", ...args] = Deno.args;
const task = TASKS[name] ?? usage(`deno task ${Object.keys(TASKS).join("|")}`);
try {
  console.error(`Using ${FRAMEWORK_LABELS[framework()]}.`);
  Deno.exitCode = await task(args);
} catch (error) {
  console.error(messageOf(error));
  Deno.exitCode = 1;
}
