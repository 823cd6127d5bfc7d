export interface FileRow {
  /** Where the row starts in the file, or its row number in a sheet; from 1. */
  line: number;
  /** Trimmed, and otherwise as written: see `unescapeCell`. */
  cells: string[];
  /** In a sheet, by column: the formulas that were saved without a result. Their cells say `#N/A`. */
  formulas?: Map<number, string>;
  /** In a sheet, by column: the numbers that a format shows as other text, such as 0.5 for `50%`. */
  numbers?: Map<number, string>;
  /** In a sheet: the row is hidden or filtered out. */
  hidden?: boolean;
  /** In a sheet: the text of one of its cells is struck through. */
  struck?: boolean;
}

export const MAX_COLUMNS = 1000;
/** As in a spreadsheet. */
export const MAX_CELL_LENGTH = 32_767;
export const MAX_ROW_BYTES = 1024 * 1024;

/** How many rows with content may stand above the header. */
export const MAX_TITLE_ROWS = 20;
/** How many rows with content are searched for the header and the first data. */
export const TOP_ROWS = 2 * MAX_TITLE_ROWS;
/** A group's heading is examined again for each column under it. */
const MAX_GROUP_LENGTH = 50;

export interface HeaderRules {
  /** Whether the caller knows a heading. The row that names most is the header. */
  isColumn(heading: string): boolean;
  /** Whether a cell can only be data, as an address can. Such a row is never a header. */
  isData?(cell: string): boolean;
  /** Whether a group's heading says something that its sub-headings must not lose. */
  isVitalGroup?(heading: string): boolean;
  /** Whether a group is about another subject than the row, so that no sub-heading is a known one. */
  isUnrelatedGroup?(heading: string): boolean;
  /** The headings of a known kind of CSV file that has none, if this is a row of one. */
  impliedHeadings?(cells: readonly string[]): readonly string[] | null;
}

export interface Header {
  row: FileRow;
  /** How many rows it takes up. */
  height: 1 | 2;
  /** How many of its headings the caller knows. */
  known: number;
}

/** A heading without its case, spacing and punctuation: `E-Mail` and `e_mail` give `email`. */
export function headingKey(heading: string): string {
  return heading.normalize("NFKC").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

export function holdsData({ cells }: FileRow, { isData }: HeaderRules): boolean {
  return isData !== undefined && cells.some(isData);
}

function countKnown(cells: readonly string[], { isColumn }: HeaderRules): number {
  return new Set(cells.filter(isColumn)).size;
}

/** `Termination` above `Date` gives `Termination Date`, and `Email` above `Work` gives `Work Email`. */
function underGroup(group: string, heading: string, rules: HeaderRules): string {
  if (!group) return heading;
  const both = `${group} ${heading}`;
  if (rules.isUnrelatedGroup?.(group)) return both;
  return [heading, both, `${heading} ${group}`].find(rules.isColumn) ??
    (rules.isVitalGroup?.(group) ? both : heading);
}

/**
 * Two rows as one header, if they are one: groups above their sub-headings, or the same headings in
 * two languages. The lower cell names a column, unless it is empty.
 */
function joinRows(rows: readonly FileRow[], at: number, rules: HeaderRules): Header | null {
  const [upper, lower, below] = [rows[at], rows[at + 1], rows[at + 2]];
  if (!upper || !lower || holdsData(upper, rules) || holdsData(lower, rules)) return null;
  const knownAbove = countKnown(upper.cells, rules);
  const isAlone = upper.cells.filter(Boolean).length === 1;
  const isIndented = upper.cells.findIndex(Boolean) > lower.cells.findIndex(Boolean);
  const cells: string[] = [];
  let repeats = 0;
  let additions = 0;
  let group = "";
  let needsGroup = false;
  for (let column = 0; column < Math.max(upper.cells.length, lower.cells.length); column++) {
    const [top = "", bottom = ""] = [upper.cells[column], lower.cells[column]];
    if (top || !bottom) group = bottom && top !== bottom ? top.slice(0, MAX_GROUP_LENGTH) : "";
    cells.push(bottom ? underGroup(group, bottom, rules) : top);
    const isGroup = !upper.cells[column + 1] && !!lower.cells[column + 1];
    // A title is alone in its row, or beside a note such as `Status as of 2026-03-01`. A lone
    // `Manager` above later columns is a group.
    const isTitle = isAlone && !(isIndented && rules.isUnrelatedGroup?.(group)) ||
      /[\d:]/.test(group);
    const mayBeData = knownAbove > 0 && !!top && !isGroup;
    needsGroup ||= !!bottom && cells[column] !== bottom && !isTitle && !mayBeData;
    if (!rules.isColumn(top)) continue;
    if (bottom === "") additions += Number(!below || !!below.cells[column]);
    else if (top === bottom) repeats += 2;
    else if (rules.isColumn(bottom)) repeats++;
    else if (!isGroup) return null;
  }
  const known = countKnown(cells, rules);
  const isOne = repeats >= 2 || needsGroup || additions > 0 && known > knownAbove;
  return isOne ? { row: { line: upper.line, cells }, height: 2, known } : null;
}

/**
 * The first of the rows that names the most columns. If none names any, the row above the first
 * data; null if there is no such row either.
 */
export function findHeader(rows: readonly FileRow[], rules: HeaderRules): Header | null {
  let best: Header | null = null;
  for (const [at, row] of rows.slice(0, MAX_TITLE_ROWS + 1).entries()) {
    const known = holdsData(row, rules) ? 0 : countKnown(row.cells, rules);
    if (known <= (best?.known ?? 0)) continue;
    best = joinRows(rows, at, rules) ?? joinRows(rows, at - 1, rules) ?? { row, height: 1, known };
  }
  const row = rows[rows.findIndex((row) => holdsData(row, rules)) - 1];
  return best ?? (row ? { row, height: 1, known: 0 } : null);
}
