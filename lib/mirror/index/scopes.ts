import { digest } from "@/lib/base/digest.ts";
import { newBitmap, setBit } from "./bitmap.ts";
import type { Index } from "./index.ts";
import { readTenantLists } from "./tenant_lists.ts";

/** At a million users a cached scope takes 131 KB, and some 70 bytes for each of its tenants. */
const MAX_CACHED_SCOPES = 128;

const names = new WeakMap<ReadonlySet<string>, string>();

/** A short name that is the same for equal sets of tenants. */
export function scopeName(tenantIds: ReadonlySet<string>): string {
  let name = names.get(tenantIds);
  if (name === undefined) names.set(tenantIds, name = digest([...tenantIds].sort()));
  return name;
}

/** Merges the tenants' lists into one bitmap, which queries then keep current themselves. */
export async function cacheScope(index: Index, scope: ReadonlySet<string>): Promise<void> {
  const { store, keys } = index;
  const tenantIds = [...scope];
  const covered = Number(await store.send((redis) => redis.hget(keys.meta, "next")));
  const bitmap = newBitmap(covered);
  for (const list of (await readTenantLists(index, tenantIds)).values()) {
    for (const ordinal of list) setBit(bitmap, ordinal);
  }

  const name = scopeName(scope);
  const keyList = index.keyList();
  const position = keyList.add(...keys.scope(name), keys.cachedScopes);
  const surplus = await index.run<string[]>("cache_scope", keyList, {
    args: { scope: position, name, tenantIds, covered, keep: MAX_CACHED_SCOPES },
    values: [bitmap],
  });
  if (surplus.length > 0) {
    await store.send((redis) => redis.unlink(surplus.flatMap((name) => keys.scope(name))));
  }
}
