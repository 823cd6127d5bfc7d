import type { Redis } from "ioredis";

/**
 * Puts Redis under memory pressure for a moment, with the policy `volatile-lru`: it evicts every key
 * that has an expiry. Gives how many those were.
 */
export async function evictExpiringKeys(redis: Redis): Promise<number> {
  const before = await redis.dbsize();
  await redis.config("SET", "maxmemory-policy", "volatile-lru", "maxmemory-eviction-tenacity", 100);
  // Redis evicts before it runs a command. Sent together, these leave no gap in which writes fail.
  const replies = await redis.pipeline().config("SET", "maxmemory", 1).dbsize()
    .config("SET", "maxmemory", 0, "maxmemory-policy", "noeviction").exec();
  return before - Number(replies![1]![1]);
}
