import { join } from "node:path";
import { messageOf } from "@/lib/base/errors.ts";
import { check } from "./launcher/check.ts";
import { runScript } from "./launcher/child.ts";
import { framework, FRAMEWORK_LABELS } from "./launcher/framework.ts";
import { CALLER_DIR, ROOT } from "./launcher/paths.ts";
import { build, start } from "./launcher/start.ts";
import { test } from "./launcher/test.ts";

type Task = (args: string[]) => Promise<number>;

/** A tool that works on the project, so runs in its root. */
const tool = (file: string): Task => (args) => runScript(join(ROOT, "tools", file), args);

/** A command that takes the user's files, so runs where the user stands. */
const command = (file: string, flags: string[] = []): Task => (args) =>
  runScript(join(ROOT, "tools", file), args, { cwd: CALLER_DIR, flags: ["-A", ...flags] });

const watched = ["islands", "routes", "static"].map((folder) => join(ROOT, folder));

const TASKS: Record<string, Task> = {
  "demo": tool("demo/main.ts"),
  "start": start,
  "dev": command("dev.ts", [`--watch=${watched.join(",")}`]),
  "build": build,
  "check": check,
  "test": (args) => test("tests", args),
  "test:contract": (args) => test("tests/contract", args),
  "test:faults": tool("faults/main.ts"),
  "bench": tool("bench/main.ts"),
  "sync": command("cli/sync.ts"),
  "doctor": command("cli/doctor.ts"),
  "import": command("cli/import.ts"),
  "drift": command("cli/drift.ts"),
  "works": command("cli/works.ts"),
  "screenshots": tool("screenshots.ts"),
  "package": command("package.ts"),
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
