export interface ListRow {
  id: string;
}

/** Where one request's rows start and how many they are: enough to fetch them again. */
export interface Mark {
  cursor: string;
  size: number;
}

/** A range of a list's rows. Its rows may be absent or outdated until it scrolls into view. */
export interface Chunk<Item> extends Mark {
  items: readonly Item[] | null;
  fresh: boolean;
}

export interface Slot<Item> {
  /** Null while the row is yet to be fetched. */
  item: Item | null;
  chunk: number;
}

/**
 * Puts a reply in the place of chunk `index`. The next chunk must start where this one ends, so if
 * rows came or went it is fetched again from there, and no row falls between the two.
 * The last chunk is an empty one that holds the cursor of the page after, unless the list has ended.
 */
export function withReply<Item>(
  chunks: readonly Chunk<Item>[],
  index: number,
  { items, nextCursor }: { items: readonly Item[]; nextCursor: string | null },
): Chunk<Item>[] {
  const filled = { cursor: chunks[index]!.cursor, size: items.length, items, fresh: true };
  const upToHere = [...chunks.slice(0, index), filled];
  if (nextCursor === null) return upToHere;
  const [next = { cursor: "", size: 0, items: null, fresh: false }, ...rest] = chunks.slice(
    index + 1,
  );
  const follower = next.cursor === nextCursor
    ? next
    : { ...next, cursor: nextCursor, fresh: false };
  return [...upToHere, follower, ...rest];
}

/** One slot a row. A row that moved while the list was being read keeps only its first place. */
export function slotsOf<Item extends ListRow>(chunks: readonly Chunk<Item>[]): Slot<Item>[] {
  const seen = new Set<string>();
  return chunks.flatMap(({ items, size }, chunk): Slot<Item>[] => {
    if (!items) return Array(size).fill({ item: null, chunk });
    return items.filter(({ id }) => !seen.has(id) && seen.add(id)).map((item) => ({ item, chunk }));
  });
}
