import { isUuid } from "@/lib/ory/identity.ts";
import { type PartitionedIndex, partitionKeys } from "../index/partitions.ts";
import { IndexKeys } from "../keys.ts";
import { parseIndexName } from "../layout.ts";
import { slotOf } from "../redis/slots.ts";
import type { Store } from "../redis/store.ts";

function patternOf(start: string): string {
  return `${start.replace(/[*?[\]\\]/g, "\\$&")}*`;
}

/** The keys in the mirror's own slot that start so. */
async function* keysStarting(store: Store, start: string): AsyncGenerator<string[]> {
  let cursor = "0";
  do {
    let keys: string[];
    [cursor, keys] = await store.run<[string, string[]]>("scan", {
      keys: store.keys.base,
      args: { cursor, pattern: patternOf(start) },
    });
    if (keys.length > 0) yield keys;
  } while (cursor !== "0");
}

/** Deletes keys in the mirror's own slot. @throws {LeaseLost} */
async function discard(store: Store, lease: string, keys: string[]): Promise<void> {
  await store.run("discard", { keys: [...store.keys.base, ...keys], args: { lease } });
}

/** Deletes every unsplit index but the one named. */
export async function sweepIndexes(
  store: Store,
  lease: string,
  keep: string | null,
): Promise<void> {
  const kept = keep === null ? null : new IndexKeys(store.keys, keep).prefix;
  for await (const keys of keysStarting(store, store.keys.indexPrefix)) {
    const unused = keys.filter((key) => kept === null || !key.startsWith(kept));
    if (unused.length > 0) await discard(store, lease, unused);
  }
}

/**
 * Deletes the partitions of every split index but the one named, wherever in a cluster they are. A
 * slow writer can add keys to one until its `meta` key is deleted, so the scan is repeated until it
 * deletes nothing.
 */
export async function sweepPartitions(
  store: Store,
  lease: string,
  keep: string | null,
): Promise<void> {
  const kept = keep && parseIndexName(keep).random;
  const { start, ownerOf } = partitionKeys(store.keys.prefix);
  let hasDeleted = false;
  for await (const keys of store.scanPrimaries(patternOf(start))) {
    const unused = keys.filter((key) => (ownerOf(key) ?? kept) !== kept);
    if (unused.length === 0) continue;
    // Keys that were listed while the lease was held cannot be of the next holder's index.
    await discard(store, lease, []);
    const bySlot = [...Map.groupBy(unused, slotOf).values()];
    const counts = await store.send((redis) =>
      Promise.all(bySlot.map((some) => redis.unlink(some)))
    );
    // An aborted resharding can leave keys that a node lists but no command reaches.
    hasDeleted ||= counts.some((count) => count > 0);
  }
  if (hasDeleted) await sweepPartitions(store, lease, keep);
}

/** Whether the mirror's own slot holds the summary of any user. */
export async function holdsSummaries(store: Store): Promise<boolean> {
  for await (const keys of keysStarting(store, store.keys.summary(""))) {
    if (keys.some((key) => key !== store.keys.state)) return true;
  }
  return false;
}

/**
 * Deletes from the mirror's own slot the summaries of users who left before this index was built.
 * A split index keeps its summaries in its partitions, so it needs none of them.
 */
export async function sweepSummaries(index: PartitionedIndex, lease: string): Promise<void> {
  const { store, partitions: [only] } = index;
  const start = store.keys.summary("");
  for await (const found of keysStarting(store, start)) {
    const ids = found.map((key) => key.slice(start.length)).filter(isUuid);
    const summaries = ids.map((id) => start + id);
    if (index.isSplit) {
      await discard(store, lease, summaries);
    } else {
      const keys = only!.keyList();
      keys.add(...summaries);
      await only!.run("discard_orphans", keys, { args: { ids } });
    }
  }
}
