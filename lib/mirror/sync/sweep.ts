import { isUuid } from "@/lib/ory/identity.ts";
import type { Index } from "../index/index.ts";
import { IndexKeys } from "../keys.ts";
import type { Store } from "../redis/store.ts";

async function* keysStarting(store: Store, start: string): AsyncGenerator<string[]> {
  const pattern = `${start.replace(/[*?[\]\\]/g, "\\$&")}*`;
  let cursor = "0";
  do {
    let keys: string[];
    [cursor, keys] = await store.run<[string, string[]]>("scan", {
      keys: store.keys.base,
      args: { cursor, pattern },
    });
    if (keys.length > 0) yield keys;
  } while (cursor !== "0");
}

/** Deletes every index but the one named. */
export async function sweepIndexes(
  store: Store,
  lease: string,
  keep: string | null,
): Promise<void> {
  const kept = keep === null ? null : new IndexKeys(store.keys, keep).prefix;
  for await (const keys of keysStarting(store, store.keys.indexPrefix)) {
    const unused = keys.filter((key) => kept === null || !key.startsWith(kept));
    if (unused.length === 0) continue;
    await store.run("discard", { keys: [...store.keys.base, ...unused], args: { lease } });
  }
}

/** Whether Redis holds the summary of any user. */
export async function holdsSummaries(store: Store): Promise<boolean> {
  for await (const keys of keysStarting(store, store.keys.summary(""))) {
    if (keys.some((key) => key !== store.keys.state)) return true;
  }
  return false;
}

/** Deletes the summaries of users who left before this index was built. */
export async function sweepSummaries(index: Index): Promise<void> {
  const start = index.store.keys.summary("");
  for await (const found of keysStarting(index.store, start)) {
    const ids = found.map((key) => key.slice(start.length)).filter(isUuid);
    const keys = index.keyList();
    keys.add(...ids.map((id) => start + id));
    await index.run("discard_orphans", keys, { args: { ids } });
  }
}
