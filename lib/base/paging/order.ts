export type Direction = "asc" | "desc";

/** A row's place in a sorted list: by key, then by id. */
export interface Position {
  key: string;
  id: string;
}

/** Compares by code point, as Redis compares UTF-8. JavaScript's `<` misplaces emoji against it. */
export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    if (a.charCodeAt(i) !== b.charCodeAt(i)) return a.codePointAt(i)! - b.codePointAt(i)!;
  }
  return a.length - b.length;
}

/** A comparison that is negative when `a` comes first in the given direction. */
export function inOrder(direction: Direction): (a: Position, b: Position) => number {
  const sign = direction === "asc" ? 1 : -1;
  return (a, b) => sign * (compareText(a.key, b.key) || compareText(a.id, b.id));
}

/** The first `limit` rows after a position, from rows in any order. */
export function rowsAfter<Row extends Position>(
  rows: readonly Row[],
  { direction, after, limit }: { direction: Direction; after: Position | null; limit: number },
): Row[] {
  const compare = inOrder(direction);
  return rows.filter((row) => after === null || compare(after, row) < 0)
    .sort(compare)
    .slice(0, limit);
}
