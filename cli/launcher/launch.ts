import { join } from "node:path";
import { messageOf } from "@/lib/base/errors.ts";
import { runScript } from "./child.ts";
import { framework, FRAMEWORK_LABELS } from "./framework.ts";
import { CALLER_DIR, ROOT } from "./paths.ts";

/** Takes the command line's arguments, and gives the exit code. */
export type Task = (args: string[]) => Promise<number>;

/** A script that takes the user's files, and so runs in the user's folder. */
export function command(file: string, flags: string[] = []): Task {
  return (args) => runScript(join(ROOT, file), args, { cwd: CALLER_DIR, flags: ["-A", ...flags] });
}

export function usage(form: string): never {
  console.error(`Usage: ${form}`);
  Deno.exit(2);
}

/** Runs the task that the first argument names, and sets the exit code. */
export async function launch(tasks: Readonly<Record<string, Task>>): Promise<void> {
  const [name = "", ...args] = Deno.args;
  const task = tasks[name] ?? usage(`deno task ${Object.keys(tasks).join("|")}`);
  try {
    console.error(`Using ${FRAMEWORK_LABELS[framework()]}.`);
    Deno.exitCode = await task(args);
  } catch (error) {
    console.error(messageOf(error));
    Deno.exitCode = 1;
  }
}
