import type { Store } from "./redis/store.ts";

/**
 * Gaps in history that an ending process could not store, left for a server to store later. A gap
 * is only a count and two times: Redis never holds who did what.
 */
export class UnstoredGaps {
  constructor(private readonly store: Store) {}

  async add(gap: string): Promise<void> {
    await this.store.send((redis) => redis.sadd(this.#key, gap));
  }

  list(): Promise<string[]> {
    return this.store.send((redis) => redis.smembers(this.#key));
  }

  async remove(gaps: string[]): Promise<void> {
    await this.store.send((redis) => redis.srem(this.#key, gaps));
  }

  get #key(): string {
    return `${this.store.keys.prefix}history:gaps`;
  }
}
