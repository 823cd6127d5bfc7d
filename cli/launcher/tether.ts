const WATCHER = 'read -r _ || { kill -s KILL -- "$1"; [ -z "$2" ] || rm -rf -- "$2"; }';

/**
 * Kills process `pid` (a group, if negative) and removes `folder` when this process ends, even by
 * SIGKILL: a shell waits on a pipe that only the kernel closes. Returns the function that cancels
 * this, which must run once `pid` has ended, since ids are reused. Does nothing on Windows.
 */
export function tether(pid: number, folder = ""): () => Promise<void> {
  if (Deno.build.os === "windows") return () => Promise.resolve();
  const watcher = new Deno.Command("/bin/sh", {
    args: ["-c", WATCHER, "tether", String(pid), folder],
    stdin: "piped",
    stdout: "null",
    stderr: "null",
    detached: true,
  }).spawn();
  watcher.unref();
  const pipe = watcher.stdin.getWriter();
  return async () => {
    try {
      await pipe.write(new TextEncoder().encode("\n"));
      await pipe.close();
    } catch {
      // The watcher has already exited.
    }
  };
}
