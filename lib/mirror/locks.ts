import { setTimeout as sleep } from "node:timers/promises";
import { digest } from "@/lib/base/digest.ts";
import { AppError } from "@/lib/base/errors.ts";
import { RedisUnavailable } from "./errors.ts";
import type { Store } from "./redis/store.ts";

/** How long a dead instance keeps its locks. A live one renews them. */
const TTL_MS = 10_000;
/** Shorter than the grace period of `lua/shared/locks.lua`, so that lost locks are renewed in it. */
const RENEW_MS = 1000;
const MAX_WAIT_MS = 15_000;
const POLL_MS = 20;

/** The locks that each instance holds, which still order its own writes when Redis is down. */
const heldByInstance = new WeakMap<Store, Set<string>>();

async function waitUntil(taken: () => boolean | Promise<boolean>, deadline: number): Promise<void> {
  while (!await taken()) {
    if (Date.now() > deadline) {
      const message = "another write to the same user or address has not finished; try again";
      throw new AppError(409, "write_in_progress", message);
    }
    await sleep(POLL_MS * (0.5 + Math.random()));
  }
}

/**
 * Runs `work` while holding every named lock. Its argument says whether other instances are kept
 * out too, which needs Redis. Names are hashed, so they may hold personal data.
 * @throws {AppError} 409 `write_in_progress` if the locks stay taken for 15 seconds.
 */
export async function withLocks<Value>(
  store: Store,
  names: readonly string[],
  work: (exclusive: boolean) => Promise<Value>,
): Promise<Value> {
  if (names.length === 0) return await work(true);
  const keys = [...new Set(names)].map((name) => `${store.keys.prefix}lock:${digest(name)}`);
  const owner = crypto.randomUUID();
  const scriptKeys = [...store.keys.base, store.keys.locks, ...keys];
  const run = async (action: "take" | "renew" | "release"): Promise<boolean> =>
    await store.run<number>("lock", {
      keys: scriptKeys,
      args: { action, owner, ttlMs: TTL_MS },
    }) === 1;

  const held = heldByInstance.get(store) ?? new Set();
  heldByInstance.set(store, held);
  const deadline = Date.now() + MAX_WAIT_MS;
  await waitUntil(() => {
    if (keys.some((key) => held.has(key))) return false;
    for (const key of keys) held.add(key);
    return true;
  }, deadline);

  try {
    try {
      await waitUntil(() => run("take"), deadline);
    } catch (error) {
      if (error instanceof RedisUnavailable) return await work(false);
      throw error;
    }
    const renewal = setInterval(() => run("renew").catch(() => {}), RENEW_MS);
    try {
      return await work(true);
    } finally {
      clearInterval(renewal);
      // A lock that cannot be released expires.
      await run("release").catch(() => {});
    }
  } finally {
    for (const key of keys) held.delete(key);
  }
}
