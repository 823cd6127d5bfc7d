import { pace } from "@/lib/base/pace.ts";

/** Numbered lists of JSON values. */
export interface BucketStore<Item> {
  add(bucket: number, item: Item): void;
  /** Empties a bucket and returns what it held. */
  take(bucket: number): Item[];
}

/** Temporary storage for a comparison: `width` hash buckets, of which one is loaded at a time. */
export interface Scratch {
  width: number;
  open<Item>(): BucketStore<Item>;
}

export const IN_MEMORY: Scratch = {
  width: 16,
  open<Item>(): BucketStore<Item> {
    const buckets: Item[][] = [];
    return {
      add: (bucket, item) => (buckets[bucket] ??= []).push(item),
      take: (bucket) => buckets[bucket]?.splice(0) ?? [],
    };
  },
};

/** FNV-1a. */
function hash(key: string): number {
  let value = 0x811c9dc5;
  for (let i = 0; i < key.length; i++) value = Math.imul(value ^ key.charCodeAt(i), 0x01000193);
  return value >>> 8;
}

/** Partitions records by a hash of their key. Equal keys get the same bucket number in every instance. */
export class Buckets<Item> {
  readonly #store: BucketStore<Item>;

  constructor(private readonly scratch: Scratch) {
    this.#store = scratch.open();
  }

  add(key: string, item: Item): void {
    this.#store.add(hash(key) % this.scratch.width, item);
  }

  take(bucket: number): Item[] {
    return this.#store.take(bucket);
  }
}

/** Each bucket's number, letting requests through in between. */
export async function* bucketNumbers(scratch: Scratch): AsyncGenerator<number> {
  for (let bucket = 0; bucket < scratch.width; bucket++) {
    await pace();
    yield bucket;
  }
}
