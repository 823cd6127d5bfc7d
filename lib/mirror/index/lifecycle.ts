import { chunks } from "@/lib/base/batches.ts";
import { SORTS } from "@/lib/users/model/sort.ts";
import { COLUMN_COUNT } from "./columns.ts";
import type { Index } from "./index.ts";
import { readValueColumns } from "./value_columns.ts";

/** Some hosted services refuse a command with 4,000 arguments. */
const KEYS_PER_CALL = 1000;

export interface IndexSize {
  users: number;
  /** Ordinals handed out so far. Each change of a user retires one. */
  ordinals: number;
  /** Changes since the buckets were last evened out. */
  unbalanced: number;
}

/** The size of a whole index, from those of its partitions. */
export function totalSize(sizes: readonly IndexSize[]): IndexSize {
  return sizes.reduce((total, size) => ({
    users: total.users + size.users,
    ordinals: total.ordinals + size.ordinals,
    unbalanced: total.unbalanced + size.unbalanced,
  }));
}

function bitmapKeys({ keys }: Index): string[] {
  return [
    ...Array.from({ length: COLUMN_COUNT }, (_, column) => keys.column(column)),
    ...SORTS.flatMap((sort) => keys.ranking(sort).slice(1)),
  ];
}

/** Makes an empty index, sized for the `expected` number of users, as the one being built. */
export async function createIndex(index: Index, expected: number): Promise<void> {
  for (const bitmaps of chunks(bitmapKeys(index), KEYS_PER_CALL)) {
    const keys = index.keyList();
    keys.add(...bitmaps);
    await index.run("create", keys);
  }
  await index.run("create", index.keyList(), { args: { expected } });
}

/** Checks an index's core keys in one call, and reads its size. @throws {IndexLost} */
export async function measureIndex(index: Index): Promise<IndexSize> {
  const keys = index.keyList();
  const rankings = SORTS.map((sort) => keys.add(index.keys.ranking(sort)[0]!));
  const [users, ordinals, unbalanced] = await index.run<[number, number, number]>("verify", keys, {
    args: { rankings },
  });
  return { users, ordinals, unbalanced };
}

/** Checks every key of an index, and reads its size. @throws {IndexLost} */
export async function verifyIndex(index: Index): Promise<IndexSize> {
  const values = (await readValueColumns(index)).map((name) => index.keys.column(name));
  for (const some of chunks([...bitmapKeys(index), ...values], KEYS_PER_CALL)) {
    const keys = index.keyList();
    await index.run("verify", keys, { args: { bitmaps: some.map((key) => keys.add(key)) } });
  }
  const tenantIds = await index.store.send((redis) => redis.hkeys(index.keys.tenantSizes));
  for (const ids of chunks(tenantIds.filter(Boolean), KEYS_PER_CALL)) {
    const keys = index.keyList();
    const tenants = ids.map((id) => ({ id, key: keys.add(index.keys.tenant(id)) }));
    await index.run("verify", keys, { args: { tenants } });
  }
  return await measureIndex(index);
}
