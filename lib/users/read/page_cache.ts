const MAX_ENTRIES = 200;

/** Remembers answers briefly. A key must name everything that its answer depends on. */
export class PageCache<Value> {
  readonly #entries = new Map<string, { value: Value; expires: number }>();

  /** A `ttlMs` of 0 turns it off. */
  constructor(private readonly ttlMs: number, private readonly onLookup: (hit: boolean) => void) {}

  async through(key: string, compute: () => Promise<Value>): Promise<Value> {
    if (this.ttlMs === 0) return await compute();
    const now = Date.now();
    // Entries are in order of age, so the ones to drop come first.
    for (const [oldKey, { expires }] of this.#entries) {
      if (expires > now && this.#entries.size < MAX_ENTRIES) break;
      this.#entries.delete(oldKey);
    }
    const entry = this.#entries.get(key);
    this.onLookup(entry !== undefined);
    if (entry) return entry.value;

    const value = await compute();
    this.#entries.delete(key);
    this.#entries.set(key, { value, expires: Date.now() + this.ttlMs });
    return value;
  }
}
