import { join } from "node:path";
import { Redis } from "ioredis";
import { startRedis } from "@/tools/provision/redis.ts";
import { startServer } from "@/tools/provision/server_process.ts";
import { type HttpResult, RosterClient, type Tokens } from "./over_http.ts";
import type { BenchQuery } from "./queries.ts";
import { usedMemory } from "./redis_watch.ts";

export interface OtherRelease {
  http: HttpResult;
  redisBytes: number;
}

/** Starts the Roster in another folder on a Redis of its own, and measures it over HTTP. */
export async function benchOtherRelease(
  folder: string,
  env: Record<string, string>,
  tokens: Tokens,
  queries: readonly BenchQuery[],
): Promise<OtherRelease> {
  await using stack = new AsyncDisposableStack();
  const { url } = stack.adopt(await startRedis(), (server) => server.stop());
  const redis = stack.adopt(new Redis(url), (redis) => redis.disconnect());
  const idleBytes = await usedMemory(redis);
  const app = await startServer(
    Deno.execPath(),
    ["task", "--config", join(folder, "deno.json"), "start"],
    /listening on (http:\/\/[\d.:]+)\//,
    { env: { ...env, REDIS_URL: url, HOST: "127.0.0.1", PORT: "0", LOG_LEVEL: "error" } },
  );
  stack.defer(app.kill);
  const client = new RosterClient(app.announcement[1]!, tokens);
  await client.synced();
  const redisBytes = await usedMemory(redis) - idleBytes;
  return { http: await client.measure(queries), redisBytes };
}
