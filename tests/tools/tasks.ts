import { join } from "node:path";
import { tether } from "@/tools/launcher/tether.ts";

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
  const release = tether(-child.pid);
  const stderr = new Response(child.stderr).text();
  const chunks = child.stdout.pipeThrough(new TextDecoderStream()).getReader();
  let stdout = "";
  async function readMore() {
    const { value = "", done } = await chunks.read();
    stdout += value;
    return !done;
  }
  return {
    pid: child.pid,
    /** Waits until the task has printed a match. */
    async printed(pattern: RegExp) {
      while (!pattern.test(stdout)) {
        if (!await readMore()) throw new Error(`The task ended early:\n${stdout}${await stderr}`);
      }
      return stdout.match(pattern)!;
    },
    /** Waits until the task, and all that shares its output, has ended. */
    async ended() {
      while (await readMore());
      const { code } = await child.status;
      await release();
      return { code, stdout, stderr: await stderr };
    },
  };
}

export async function writeFiles(folder: string, files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) {
    await Deno.mkdir(join(folder, name, ".."), { recursive: true });
    await Deno.writeTextFile(join(folder, name), text);
  }
}
