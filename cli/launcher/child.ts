import { denoArgs } from "./framework.ts";
import { ROOT } from "./paths.ts";
import { tether } from "./tether.ts";

const POSIX = Deno.build.os !== "windows";
const SIGNALS: Deno.Signal[] = POSIX ? ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] : ["SIGINT"];

/** One Ctrl-C arrives from the terminal, from npx and from `deno task`, all within this time. */
const ECHO_MS = 1000;

/**
 * Runs `deno` to its end and returns its exit code. The child leads its own process group, so
 * that a signal reaches it once, from here, and it can stop its own children in order.
 */
export async function runDeno(args: string[], cwd: string = ROOT): Promise<number> {
  // A nested `deno task` would keep this value rather than record its own folder.
  Deno.env.delete("INIT_CWD");
  const child = new Deno.Command(Deno.execPath(), {
    args,
    cwd,
    env: { DENO_NO_UPDATE_CHECK: "1" },
    detached: POSIX,
  }).spawn();
  const release = tether(-child.pid);

  let forwardedAt = -Infinity;
  const listeners = SIGNALS.map((signal) => {
    const forward = (): void => {
      // The Windows console has already sent the signal to the child.
      if (!POSIX || performance.now() - forwardedAt < ECHO_MS) return;
      forwardedAt = performance.now();
      child.kill(signal);
    };
    Deno.addSignalListener(signal, forward);
    return () => Deno.removeSignalListener(signal, forward);
  });

  const { code } = await child.status;
  for (const remove of listeners) remove();
  if (POSIX) endGroup(child.pid);
  await release();
  return code;
}

/** The terminal's signals do not reach the child's group, so its remaining processes are ended here. */
function endGroup(leader: number): void {
  try {
    Deno.kill(-leader, "SIGKILL");
  } catch {
    // The group has no process left.
  }
}

/** Runs a script on this task's framework, by default in the root with every permission. */
export function runScript(
  file: string,
  args: string[],
  { cwd = ROOT, flags = ["-A"] }: { cwd?: string; flags?: string[] } = {},
): Promise<number> {
  return runDeno(["run", ...denoArgs(), ...flags, file, ...args], cwd);
}
