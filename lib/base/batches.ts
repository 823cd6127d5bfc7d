/** Consecutive slices of at most `size` items. */
export function* chunks<Item>(items: readonly Item[], size: number): Generator<Item[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

const PARALLEL_CALLS = 8;

/** Maps items through calls to Kratos or Keto, a few at a time, and keeps their order. */
export async function inParallel<Item, Result>(
  items: readonly Item[],
  work: (item: Item, index: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  const queue = items.entries();
  await Promise.all(Array.from({ length: PARALLEL_CALLS }, async () => {
    for (const [index, item] of queue) results[index] = await work(item, index);
  }));
  return results;
}
