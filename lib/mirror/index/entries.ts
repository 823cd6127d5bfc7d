import { chunks } from "@/lib/base/batches.ts";
import type { Index } from "./index.ts";

/** What an index holds of some users: the checksum of each one's summary, by id. */
export type Checksums = Map<string, string>;

const ENTRIES_PER_CALL = 2500;

function addEntries(checksums: Checksums, entries: readonly string[]): Checksums {
  for (const entry of entries) {
    checksums.set(entry.slice(0, entry.indexOf(" ")), entry.slice(entry.lastIndexOf(" ") + 1));
  }
  return checksums;
}

/** The users with ids above `after` and up to `last`; null leaves that end open. */
export async function readEntryRange(
  { store, keys }: Index,
  after: string | null,
  last: string | null,
): Promise<Checksums> {
  const checksums: Checksums = new Map();
  const to = last === null ? "+" : `(${last}!`;
  for (let from = after === null ? "-" : `(${after}!`;;) {
    const entries = await store.send((redis) =>
      redis.zrangebylex(keys.entries, from, to, "LIMIT", 0, ENTRIES_PER_CALL)
    );
    addEntries(checksums, entries);
    if (entries.length < ENTRIES_PER_CALL) return checksums;
    from = `(${entries.at(-1)}`;
  }
}

/** How many users have an id in each range, ends included. */
export function countEntries(
  { store, keys }: Index,
  ranges: readonly { first: string; last: string }[],
): Promise<number[]> {
  return store.send((redis) =>
    Promise.all(
      ranges.map(({ first, last }) => redis.zlexcount(keys.entries, `[${first}`, `(${last}!`)),
    )
  );
}

export async function readEntries({ store, keys }: Index, ids: string[]): Promise<Checksums> {
  const entries = await store.send((redis) =>
    Promise.all(ids.map((id) => redis.zrangebylex(keys.entries, `[${id} `, `(${id}!`)))
  );
  return addEntries(new Map(), entries.flat());
}

/** The stored JSON of each user, or null. */
export async function readSummaries(
  { store, keys }: Index,
  ids: string[],
): Promise<(string | null)[]> {
  const replies = await store.send((redis) =>
    Promise.all(
      chunks(ids, 1000).map((some) => redis.mget(some.map((id) => keys.mirror.summary(id)))),
    )
  );
  return replies.flat();
}
