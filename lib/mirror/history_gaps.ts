import type { Store } from "./redis/store.ts";

/**
 * Gaps in history that a process cannot store, left for a server to store once it has ended. A gap
 * is only a count and two times: Redis never holds who did what.
 */
export class UnstoredGaps {
  constructor(private readonly store: Store) {}

  async set(processId: string, gap: string): Promise<void> {
    await this.store.send((redis) => redis.hset(this.#key, processId, gap));
  }

  /** The gaps by process id. */
  all(): Promise<Record<string, string>> {
    return this.store.send((redis) => redis.hgetall(this.#key));
  }

  async remove(processIds: string[]): Promise<void> {
    await this.store.send((redis) => redis.hdel(this.#key, ...processIds));
  }

  get #key(): string {
    return `${this.store.keys.prefix}history:gaps`;
  }
}
