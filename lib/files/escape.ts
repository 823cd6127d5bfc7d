/** Starts a formula, also in full width or after blanks; or a quote, which a reader may misplace. */
const FORMULA_START = /^'*[=+\-@＝＋－＠"\s\p{Cc}]/u;
/** What a spreadsheet would turn into another number, or into a date. */
const RETYPED =
  /^'*(0\d+|\d{12,}|\d+\.\d*0|\d+([.,]\d+)?e[+-]?\d+|\d{1,4}[-/]\d{1,2}([-/]\d{1,4})?)$/i;
/** What a spreadsheet leaves of digits that it took for a quantity, or of a failed formula. */
const RUINED_NUMBER = /^(\d([.,]\d+)?e\+\d+|\d{3,}\.0+|\d{1,3}(,\d{3})+)$/i;
const FORMULA_ERROR = /^#(NAME\?|N\/A|(REF|VALUE|NUM|NULL|DIV\/0)!)$/;
const PADDED = /^\s|\s'*$/;

/** Whether a cell, as written, has lost its value: `8.21056E+11`, `#NAME?`. */
export function isRuined(cell: string): boolean {
  return RUINED_NUMBER.test(cell) || FORMULA_ERROR.test(cell);
}

/** Undoes what web pages and fixed-width exports leave in text. */
function tidy(text: string): string {
  return text.replace(/[\u00a0\u202f]/g, " ").replaceAll("\0", "");
}

function needsEscape(text: string): boolean {
  return FORMULA_START.test(text) || RETYPED.test(text) || isRuined(text.replace(/^'+/, "")) ||
    tidy(text) !== text;
}

/**
 * Text as a cell that a spreadsheet neither runs nor retypes: such text gets a leading apostrophe.
 * Text with blanks at an end is put between two, since readers trim cells.
 */
export function escapeCell(text: string): string {
  if (PADDED.test(text)) return `'${text}'`;
  return needsEscape(text) ? `'${text}` : text;
}

/**
 * The inverse of `escapeCell`, which leaves `'t Hart` alone. Text without an escape is tidied, and
 * may be in the `="00123"` idiom.
 */
export function unescapeCell(cell: string): string {
  if (!cell.startsWith("'")) return /^="([^"]*)"$/.exec(cell)?.[1] ?? tidy(cell);
  if (cell.endsWith("'") && PADDED.test(cell.slice(1, -1))) return cell.slice(1, -1);
  return needsEscape(cell.slice(1)) ? cell.slice(1) : cell;
}
