import { join } from "node:path";
import { tether } from "@/cli/launcher/tether.ts";

/** Starts `deno task` as a terminal would, in a process group of its own. */
export function spawnTask(cwd: string, args: string[], env: Record<string, string> = {}) {
  const child = new Deno.Command(Deno.execPath(), {
    args: ["task", "--quiet", ...args],
    cwd,
    env: { NO_COLOR: "1", ...env },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
    detached: true,
  }).spawn();
  let running = true;
  const exited = child.status.then(tether(-child.pid)).then(() => running = false);
  const output = { stdout: "", stderr: "" };
  let grown = Promise.withResolvers<void>();
  async function collect(name: keyof typeof output) {
    for await (const text of child[name].pipeThrough(new TextDecoderStream())) {
      output[name] += text;
      grown.resolve();
      grown = Promise.withResolvers();
    }
  }
  const result = Promise.all([child.status, collect("stdout"), collect("stderr"), exited])
    .then(([{ code }]) => ({ code, ...output }));
  return {
    pid: child.pid,
    /** Waits until the task has printed a match. */
    async printed(pattern: RegExp) {
      const all = () => output.stdout + output.stderr;
      while (!pattern.test(all())) {
        const ended = await Promise.race([grown.promise, result]);
        if (ended) throw new Error(`The task ended early:\n${all()}`);
      }
      return all().match(pattern)!;
    },
    /** Waits until the task, and all that shares its output, has ended. */
    ended: () => result,
    stop() {
      if (running) child.kill("SIGTERM");
      return result;
    },
  };
}

export async function writeFiles(folder: string, files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) {
    await Deno.mkdir(join(folder, name, ".."), { recursive: true });
    await Deno.writeTextFile(join(folder, name), text);
  }
}
