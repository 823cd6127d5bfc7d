import { fileURLToPath } from "node:url";
import { denoArgs } from "@/cli/launcher/framework.ts";
import { startServer } from "./server_process.ts";

export interface PrivatePostgres {
  url: string;
  stop(): Promise<void>;
}

/**
 * Starts an empty in-memory PostgreSQL (PGlite) on loopback, in a process that ends with this one.
 * Connections take turns on one session, so they share `SET` values and temporary tables.
 */
export async function startPostgres(): Promise<PrivatePostgres> {
  const script = fileURLToPath(new URL("./pglite_server.ts", import.meta.url));
  // Leaving its WebAssembly unoptimised halves its start.
  const args = ["run", "-A", "--v8-flags=--liftoff-only", ...denoArgs(), script];
  const { announcement, kill } = await startServer(Deno.execPath(), args, /Listening on (\S+)\n/);
  return { url: `postgres://postgres:postgres@${announcement[1]}/postgres`, stop: kill };
}
