import type { Buffer } from "node:buffer";
import { type Sort, SORTS } from "@/lib/users/model/sort.ts";
import { RANK_BITS } from "../keys.ts";
import { newBitmap, setBit, unpackOrdinals } from "./bitmap.ts";
import type { Index } from "./index.ts";
import type { IndexSize } from "./lifecycle.ts";
import { justAbove, positionOf } from "./members.ts";
import type { Tuning } from "./tuning.ts";

const LAST_BUCKET = 2 ** RANK_BITS - 1;
/** The share of users that may change before buckets are evened out again. */
const TOLERATED_SHARE = 0.005;

async function rerank(index: Index, sort: Sort, size: IndexSize, tuning: Tuning): Promise<boolean> {
  const bucketSize = Math.max(Math.ceil(size.users / LAST_BUCKET), tuning.minBucketSize);
  const limit = Math.ceil(tuning.budget * 2 / bucketSize) * bucketSize;
  const number = SORTS.indexOf(sort) + 1;
  const covered = newBitmap(size.ordinals);
  const slices = Array.from({ length: RANK_BITS }, () => newBitmap(size.ordinals));
  for (const slice of slices) setBit(slice, 0);
  setBit(covered, 0);

  const bounds: string[] = [];
  for (let after = "";;) {
    const [packed, ends] = await index.run<[Buffer, Buffer[]]>("read_order", index.keyList(), {
      args: { sort: number, after, limit, bucketSize },
      binary: true,
    });
    const ordinals = unpackOrdinals(packed);
    ordinals.forEach((ordinal, at) => {
      const bucket = Math.min(bounds.length + Math.floor(at / bucketSize), LAST_BUCKET);
      setBit(covered, ordinal);
      for (let bit = 0; bit < RANK_BITS; bit++) {
        if (bucket >> bit & 1) setBit(slices[bit]!, ordinal);
      }
    });
    bounds.push(...ends.map((member) => justAbove(positionOf(member.toString()))));
    if (ordinals.length < limit) break;
    after = bounds.at(-1)!;
  }

  const keys = index.keyList();
  const args = {
    sort: number,
    bounds: bounds.slice(0, LAST_BUCKET),
    ranking: keys.add(...index.keys.ranking(sort)),
    scratch: keys.add(...index.keys.scratch),
    budget: tuning.budget >> 2,
    balanced: number === SORTS.length,
  };
  return await index.run("rerank", keys, { args, values: [covered, ...slices] }) === 1;
}

/**
 * Evens out the buckets of each order if many users have changed. Results never depend on this, only
 * speed does; so when writes arrive too fast to catch up with, it is left to the next sync.
 */
export async function rebalance(index: Index, size: IndexSize, tuning: Tuning): Promise<void> {
  if (size.unbalanced <= size.users * TOLERATED_SHARE) return;
  for (const sort of SORTS) {
    if (!await rerank(index, sort, size, tuning)) return;
  }
}
