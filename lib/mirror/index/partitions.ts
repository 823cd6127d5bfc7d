import { crc32 } from "node:zlib";
import { MirrorKeys } from "../keys.ts";
import { parseIndexName } from "../layout.ts";
import { HASH_TAG, SLOT_COUNT, slotOf } from "../redis/slots.ts";
import type { Store } from "../redis/store.ts";
import { Index } from "./index.ts";

/** A partition's slot is at most this far from the middle of its share of the slots. */
const SLOT_TOLERANCE = 16;

const spreadPrefixes = new Map<string, string[]>();

/** What stands before and after the number that gives a partition a hash tag of its own. */
function aroundTagNumber(prefix: string): [string, string] {
  const tagEnd = HASH_TAG.exec(prefix)?.[0].length;
  if (tagEnd === undefined) return [`${prefix}{#`, "}:"];
  return [`${prefix.slice(0, tagEnd - 1)}#`, prefix.slice(tagEnd - 1)];
}

/** `count` variants of a prefix whose slots are evenly spaced, such as `{roster#417}:`. */
export function partitionPrefixes(prefix: string, count: number): string[] {
  const label = `${count} ${prefix}`;
  if (!spreadPrefixes.has(label)) {
    const [before, after] = aroundTagNumber(prefix);
    const near = (slot: number): string => {
      for (let number = 0;; number++) {
        const candidate = before + number + after;
        if (Math.abs(slotOf(candidate) - slot) <= SLOT_TOLERANCE) return candidate;
      }
    };
    const middles = Array.from({ length: count }, (_, at) => (at + 0.5) * SLOT_COUNT / count);
    spreadPrefixes.set(label, middles.map(near));
  }
  return spreadPrefixes.get(label)!;
}

/** How to find the keys of partitions, whatever their number: by their start, then by `ownerOf`. */
export function partitionKeys(
  prefix: string,
): { start: string; ownerOf(key: string): string | undefined } {
  const [start, after] = aroundTagNumber(prefix);
  const form = new RegExp(`^\\d+${RegExp.escape(after)}([0-9a-f]{6}):(?:mirror|identity):`);
  return { start, ownerOf: (key) => form.exec(key.slice(start.length))?.[1] };
}

/**
 * An index with all its partitions. A single partition uses the mirror's own keys. Each of several
 * has a prefix of its own, with its own control hash and summaries, so that it fits in one slot.
 */
export class PartitionedIndex {
  readonly partitions: readonly Index[];

  constructor(readonly store: Store, readonly name: string, lease?: string) {
    const { random, partitions } = parseIndexName(name);
    const keys = partitions === 1 ? [store.keys] : partitionPrefixes(store.keys.prefix, partitions)
      .map((prefix) => new MirrorKeys(`${prefix}${random}:`));
    this.partitions = keys.map((own) => new Index(store, own, name, lease));
  }

  get isSplit(): boolean {
    return this.partitions.length > 1;
  }

  /** The number of the partition that holds a user. */
  numberOf(id: string): number {
    return this.isSplit ? crc32(id) % this.partitions.length : 0;
  }

  /** For each partition, the items whose user it holds. */
  split<Item>(items: Iterable<Item>, idOf: (item: Item) => string): Item[][] {
    const shares = this.partitions.map((): Item[] => []);
    for (const item of items) shares[this.numberOf(idOf(item))]!.push(item);
    return shares;
  }

  /** Runs `work` on all partitions at once. If one fails, it waits for the others, then throws. */
  async map<Result>(
    work: (partition: Index, number: number) => Promise<Result>,
  ): Promise<Result[]> {
    const results = this.partitions.map(work);
    await Promise.allSettled(results);
    return await Promise.all(results);
  }
}
