import { chunks } from "@/lib/base/batches.ts";
import { IndexLost } from "../errors.ts";
import { hasBit, unpackOrdinals } from "./bitmap.ts";
import type { Index } from "./index.ts";

const LISTS_PER_CALL = 500;

/**
 * For each tenant, the ordinals ever listed under it, retired ones included.
 * @throws {IndexLost}
 */
export async function readTenantLists(
  { store, keys }: Index,
  tenantIds: readonly string[],
): Promise<Map<string, Uint32Array>> {
  const lists = new Map<string, Uint32Array>();
  for (const ids of chunks(tenantIds, LISTS_PER_CALL)) {
    // Sizes are read first and lists only grow, so a shorter list has been lost.
    const [[marker, ...sizes], packed] = await store.send((redis) =>
      Promise.all([
        redis.hmget(keys.tenantSizes, "", ...ids),
        redis.mgetBuffer(ids.map((id) => keys.tenant(id))),
      ])
    );
    if (marker === null) throw new IndexLost(`Redis has lost ${keys.tenantSizes}`);
    ids.forEach((id, at) => {
      const list = packed[at] ?? new Uint8Array();
      if (list.length < Number(sizes[at])) throw new IndexLost(`Redis has lost ${keys.tenant(id)}`);
      lists.set(id, unpackOrdinals(list));
    });
  }
  return lists;
}

/** For each group of tenants, how many users are in at least one. @throws {IndexLost} */
export async function countMembers(
  index: Index,
  groups: readonly ReadonlySet<string>[],
): Promise<number[]> {
  const alive = await index.store.send((redis) => redis.getBuffer(index.keys.alive));
  if (alive === null || !hasBit(alive, 0)) {
    throw new IndexLost(`Redis has lost ${index.keys.alive}`);
  }
  const lists = await readTenantLists(index, [...new Set(groups.flatMap((group) => [...group]))]);

  const lastCountedIn = new Uint16Array(alive.length * 8);
  return groups.map((group, number) => {
    let count = 0;
    for (const tenantId of group) {
      for (const ordinal of lists.get(tenantId)!) {
        if (lastCountedIn[ordinal] === number + 1 || !hasBit(alive, ordinal)) continue;
        lastCountedIn[ordinal] = number + 1;
        count++;
      }
    }
    return count;
  });
}
