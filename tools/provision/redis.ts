import { randomInt } from "node:crypto";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { hasApt, unpackDebian } from "./debian.ts";
import { findOnPath, notInstalled } from "./programs.ts";
import { type ServerProcess, startServer } from "./server_process.ts";

export interface RedisOptions {
  /** Command-line options, which override the rest: `["--sentinel"]`, `["--appendonly", "yes"]`. */
  args?: string[];
  port?: number;
  /** A working folder that the caller owns and `stop` leaves in place. */
  dir?: string;
  /** Lines to add to redis.conf. */
  config?: string;
}

export interface PrivateRedis {
  url: string;
  port: number;
  /** Changes with each restart. */
  readonly pid: number;
  dir: string;
  /** Ends the server as a crash would. */
  kill(): Promise<void>;
  /** Kills the server if it runs, and starts it again on the same port and folder. */
  restart(): Promise<void>;
  /** Ends the server and removes its temporary folder. */
  stop(): Promise<void>;
}

const READY = /Ready to accept connections|Sentinel ID is/i;
const CLUSTER_BUS_OFFSET = 10_000;

/**
 * The path of a redis-server: the one on PATH, else Debian's, downloaded once.
 * @throws on other systems, naming the line that installs it.
 */
export async function redisBinary(): Promise<string> {
  const installed = findOnPath("redis-server", "valkey-server");
  if (installed) return installed;
  if (!hasApt()) {
    throw notInstalled("Redis", {
      brew: "brew install redis",
      dnf: "sudo dnf install redis",
      pacman: "sudo pacman -S valkey",
      apk: "apk add redis",
      winget: "wsl --install -d Debian (and run Roster there)",
    });
  }
  const tree = await unpackDebian("redis", ["redis-server", "redis-tools"]);
  return await tree.program("usr/bin/redis-server");
}

/**
 * Starts a Redis of its own on loopback, without persistence, that ends with this process.
 * @throws with the server's log if it does not start, as when `port` is taken.
 */
export async function startRedis(options: RedisOptions = {}): Promise<PrivateRedis> {
  const binary = await redisBinary();
  const port = options.port ?? freePort();
  const dir = options.dir ?? await Deno.makeTempDir({ prefix: "roster-redis-" });
  const temporary = options.dir ? undefined : dir;
  const clean = async (): Promise<void> => {
    if (temporary) await rm(temporary, { recursive: true, force: true });
  };

  // A file rather than options, because Sentinel keeps its state there.
  const file = join(dir, "redis.conf");
  const settings = ["bind 127.0.0.1", `port ${port}`, `dir ${JSON.stringify(dir)}`, 'save ""'];
  await Deno.writeTextFile(file, [...settings, options.config ?? "", ""].join("\n"));
  const launch = (): Promise<ServerProcess> =>
    startServer(binary, [file, ...options.args ?? []], READY, { folder: temporary });

  let server: ServerProcess;
  try {
    server = await launch();
  } catch (error) {
    await clean();
    // Another server that was starting may have been given the same free port.
    if (!options.port && /already in use/.test(String(error))) return await startRedis(options);
    throw error;
  }
  return {
    url: `redis://127.0.0.1:${port}`,
    port,
    dir,
    get pid(): number {
      return server.pid;
    },
    kill: () => server.kill(),
    restart: async () => {
      await server.kill();
      server = await launch();
    },
    stop: () => server.kill().then(clean),
  };
}

/**
 * A free port whose cluster bus port is free too. Both lie below the range that systems give to
 * outgoing connections, so neither is taken while a killed server is down.
 */
export function freePort(): number {
  for (;;) {
    const port = randomInt(12_000, 22_000);
    try {
      using _data = Deno.listen({ hostname: "127.0.0.1", port });
      using _bus = Deno.listen({ hostname: "127.0.0.1", port: port + CLUSTER_BUS_OFFSET });
      return port;
    } catch (error) {
      if (!(error instanceof Deno.errors.AddrInUse)) throw error;
    }
  }
}
