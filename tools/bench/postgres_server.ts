import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { unpackDebian } from "@/tools/provision/debian.ts";
import { runProgram } from "@/tools/provision/programs.ts";
import { freePort } from "@/tools/provision/redis.ts";
import { startServer } from "@/tools/provision/server_process.ts";

/** Favours PostgreSQL: all data fits in its buffers, statistics are detailed, and nothing is synced to disk. */
const TUNING = {
  shared_buffers: "4GB",
  effective_cache_size: "12GB",
  work_mem: "128MB",
  maintenance_work_mem: "2GB",
  random_page_cost: "1.1",
  default_statistics_target: "1000",
  jit: "off",
  fsync: "off",
  autovacuum: "off",
  wal_level: "minimal",
  max_wal_senders: "0",
  max_wal_size: "16GB",
};

async function programPath(name: string): Promise<string> {
  const inTree = (root: string): string | undefined =>
    existsSync(join(root, "usr/lib/postgresql"))
      ? [...Deno.readDirSync(join(root, "usr/lib/postgresql"))]
        .map((version) => `usr/lib/postgresql/${version.name}/bin/${name}`)
        .find((path) => existsSync(join(root, path)))
      : undefined;
  if (inTree("/")) return `/${inTree("/")}`;
  // Under root the server runs as another user, who cannot read root's cache.
  const cache = Deno.uid() === 0 ? join(tmpdir(), "roster-postgres") : undefined;
  const tree = await unpackDebian("postgres", ["postgresql"], cache);
  return await tree.program(inTree(tree.root)!);
}

/** Starts Debian's PostgreSQL, installed or else downloaded, privately and on loopback. */
export async function startRealPostgres(): Promise<{ url: string; stop(): Promise<void> }> {
  const folder = await Deno.makeTempDir({ prefix: "roster-postgres-" });
  const NOBODY = 65_534;
  const isRoot = Deno.uid() === 0;
  if (isRoot) await Deno.chown(folder, NOBODY, NOBODY);
  const command = async (name: string, args: string[]): Promise<[string, string[]]> => {
    const program = await programPath(name);
    return isRoot
      ? ["setpriv", [`--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups", program, ...args]]
      : [program, args];
  };

  await runProgram(
    ...await command("initdb", ["-D", folder, "-U", "bench", "-A", "trust", "--locale=C.UTF-8"]),
    folder,
  );
  const port = freePort();
  const settings = { ...TUNING, port, listen_addresses: "127.0.0.1", unix_socket_directories: "" };
  const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
  const server = await startServer(
    ...await command("postgres", ["-D", folder, ...flags]),
    /ready to accept/,
    { folder },
  );
  return {
    url: `postgres://bench@127.0.0.1:${port}/postgres`,
    async stop(): Promise<void> {
      await server.kill();
      await rm(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
