import { join } from "node:path";
import { Redis } from "ioredis";
import { startRedis } from "@/tools/provision/redis.ts";
import { startServer } from "@/tools/provision/server_process.ts";
import { RosterClient, type Tokens } from "./over_http.ts";
import { usedMemory } from "./redis_watch.ts";

/** Starts the Roster in another folder on a Redis of its own, and waits for its first sync. */
export async function startOtherRelease(
  stack: AsyncDisposableStack,
  folder: string,
  env: Record<string, string>,
  tokens: Tokens,
): Promise<{ client: RosterClient; redisBytes: number }> {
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
  return { client, redisBytes: await usedMemory(redis) - idleBytes };
}
