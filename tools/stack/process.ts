import { join } from "node:path";
import { denoArgs } from "@/cli/launcher/framework.ts";
import { ROOT } from "@/cli/launcher/paths.ts";
import { HEAP_FLAG } from "@/cli/launcher/start.ts";
import { startServer } from "@/tools/provision/server_process.ts";

export interface RosterProcess {
  url: string;
  pid: number;
  /** Ends it as a crash would. */
  kill(): Promise<void>;
}

/** Serves the built app from a process of its own, on a free loopback port. Build it first. */
export async function spawnRoster(env: Record<string, string>): Promise<RosterProcess> {
  const { pid, kill, announcement } = await startServer(
    Deno.execPath(),
    ["run", "-A", HEAP_FLAG, ...denoArgs(), join(ROOT, "cli/serve.ts")],
    /listening on (http:\/\/[\d.:]+)\//,
    { env: { HOST: "127.0.0.1", PORT: "0", LOG_LEVEL: "error", ...env } },
  );
  return { url: announcement[1]!, pid, kill };
}
