/** Starts a formula, also in full width or after blanks; or a quote, which a reader may misplace. */
const ACTIVE = /^'*[=+\-@＝＋－＠"\s\p{Cc}]/u;
/** What a spreadsheet would turn into another number, or into a date. */
const RETYPED =
  /^'*(0\d+|\d{12,}|\d+\.\d*0|\d+([.,]\d+)?e[+-]?\d+|\d{1,4}[-/]\d{1,2}([-/]\d{1,4})?)$/i;
/** What a spreadsheet leaves of a long number, or of text that it took for a formula. */
const RUINED = /^(\d([.,]\d+)?e\+\d+|#(NAME\?|N\/A|(REF|VALUE|NUM|NULL|DIV\/0)!))$/i;
const PADDED = /^\s|\s'*$/;

/** Whether a cell, as written, has lost its value: `8.21056E+11`, `#NAME?`. */
export function isRuined(cell: string): boolean {
  return RUINED.test(cell);
}

function needsGuard(text: string): boolean {
  return ACTIVE.test(text) || RETYPED.test(text) || isRuined(text.replace(/^'+/, ""));
}

/**
 * Text as a cell that a spreadsheet neither runs nor retypes: such text gets a leading apostrophe.
 * Text with blanks at an end is put between two, since readers trim cells.
 */
export function guardCell(text: string): string {
  if (PADDED.test(text)) return `'${text}'`;
  return needsGuard(text) ? `'${text}` : text;
}

/** The inverse of `guardCell`, which leaves `'t Hart` alone. It also reads the `="00123"` idiom. */
export function unguardCell(cell: string): string {
  if (!cell.startsWith("'")) return /^="([^"]*)"$/.exec(cell)?.[1] ?? cell;
  if (cell.endsWith("'") && PADDED.test(cell.slice(1, -1))) return cell.slice(1, -1);
  return needsGuard(cell.slice(1)) ? cell.slice(1) : cell;
}
