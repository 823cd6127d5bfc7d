export interface FileRow {
  /** Where the row starts in the file, or its row number in a sheet; from 1. */
  line: number;
  /** Trimmed, and otherwise as written: see `unescapeCell`. */
  cells: string[];
}

export const MAX_COLUMNS = 1000;

/** How many rows with content may stand above the header. */
export const MAX_TITLE_ROWS = 20;

/** A heading without its case, spacing and punctuation: `E-Mail` and `e_mail` give `email`. */
export function headingKey(heading: string): string {
  return heading.normalize("NFKC").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

/** The first of the rows that names the most columns; null if none names any. */
export function findHeader(
  rows: readonly FileRow[],
  isColumn: (heading: string) => boolean,
): { row: FileRow; known: number } | null {
  let best: { row: FileRow; known: number } | null = null;
  for (const row of rows.slice(0, MAX_TITLE_ROWS + 1)) {
    const known = new Set(row.cells.filter(isColumn)).size;
    if (known > (best?.known ?? 0)) best = { row, known };
  }
  return best;
}
