import { tether } from "@/cli/launcher/tether.ts";

export interface ServerProcess {
  pid: number;
  /** The output's match of the `ready` pattern. */
  announcement: RegExpMatchArray;
  /** Ends the process and its children with SIGKILL, and waits; harmless once it has ended. */
  kill(): Promise<void>;
}

const START_TIMEOUT_MS = 180_000;

/**
 * Starts a server that cannot outlive this process, and waits until its own output matches `ready`,
 * so that another process on the same port is never mistaken for it. `folder` is removed after a crash.
 * @throws with the server's output if it ends or stays silent instead.
 */
export async function startServer(
  program: string,
  args: string[],
  ready: RegExp,
  { folder, env }: { folder?: string; env?: Record<string, string> } = {},
): Promise<ServerProcess> {
  const child = new Deno.Command(program, {
    args,
    env,
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
    detached: true,
  }).spawn();
  const group = Deno.build.os === "windows" ? child.pid : -child.pid;
  let hasEnded = false;
  const ended = child.status.then(() => hasEnded = true).then(tether(group, folder));
  const kill = async (): Promise<void> => {
    try {
      if (!hasEnded) Deno.kill(group, "SIGKILL");
    } catch {
      // It has ended already.
    }
    await ended;
  };

  const started = Promise.withResolvers<RegExpMatchArray>();
  let output = "";
  const watch = async (stream: ReadableStream<BufferSource>): Promise<void> => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) {
      output = (output + text).slice(-8192);
      const match = output.match(ready);
      if (match) started.resolve(match);
    }
  };
  Promise.allSettled([watch(child.stdout), watch(child.stderr), ended])
    .then(() => started.reject(new Error(`${program} did not start:\n${output}`)));
  const timer = setTimeout(kill, START_TIMEOUT_MS);
  const announcement = await started.promise.finally(() => clearTimeout(timer));
  return { pid: child.pid, announcement, kill };
}
