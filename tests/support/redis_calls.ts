import type { Redis } from "ioredis";

/** What Redis did while `work` ran, inside scripts too: calls by command, and bytes sent to clients. */
export async function redisCalls(redis: Redis, work: () => Promise<unknown>) {
  await redis.config("RESETSTAT");
  await work();
  const info = await redis.info("everything");
  const calls: Record<string, number> = {};
  for (const [, name, count] of info.matchAll(/^cmdstat_(\w+):calls=(\d+)/gm)) {
    calls[name!] = Number(count);
  }
  const stat = (name: string) => Number(new RegExp(`^${name}:(\\d+)`, "m").exec(info)![1]);
  return { calls, bytesOut: stat("total_net_output_bytes") };
}
