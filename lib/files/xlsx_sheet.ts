/** The rows of one sheet, with each cell as the sheet shows it. */
import { fileError, tooManyColumns } from "./errors.ts";
import { type FileRow, MAX_CELL_LENGTH, MAX_COLUMNS, MAX_ROW_BYTES } from "./header.ts";
import { NumberFormat } from "./number_format.ts";
import { cellTooLong, type XmlArchive } from "./zip.ts";

const MAX_MERGES = 500_000;
const GENERAL = new NumberFormat("General", false);
const PLAIN: CellStyle = { format: GENERAL, isStruck: false };

export interface CellStyle {
  format: NumberFormat;
  isStruck: boolean;
}

export interface Workbook {
  archive: XmlArchive;
  strings: string[];
  styles: CellStyle[];
  /** How many characters the cells of one sheet may show in all. */
  maxText: number;
  /** It asks to be calculated when opened: libraries that cannot calculate save 0 as each result. */
  isUncalculated: boolean;
}

/** The texts of `<t>` (text), `<v>` (value) and `<f>` (formula) elements. */
type Texts = { t: string; v: string; f: string };

/** Gathers the texts of a cell or a shared string, but for phonetic guides. */
export class TextReader {
  #texts: Texts = { t: "", v: "", f: "" };
  #inside: keyof Texts | null = null;
  #inGuide = false;

  open(tag: string): void {
    this.#inGuide ||= tag === "rPh";
    this.#inside = !this.#inGuide && (tag === "t" || tag === "v" || tag === "f") ? tag : null;
  }

  text(piece: string): void {
    if (this.#inside && (this.#texts[this.#inside] += piece).length > MAX_ROW_BYTES) {
      throw cellTooLong();
    }
  }

  close(tag: string): void {
    this.#inside = null;
    this.#inGuide &&= tag !== "rPh";
  }

  take(): Texts {
    const { t, v, f } = this.#texts;
    this.#texts = { t: "", v: "", f: "" };
    return { t: unescapeXString(t), v: unescapeXString(v), f };
  }
}

function unescapeXString(text: string): string {
  if (!text.includes("_x")) return text;
  return text.replace(/_x([\da-f]{4})_/gi, (_, hex) => String.fromCharCode(+`0x${hex}`));
}

/** The column of a reference such as `AB12`, from 0. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; at < 4 && reference.charCodeAt(at) >= 65; at++) {
    column = column * 26 + (reference.charCodeAt(at) & 31);
  }
  return column - 1;
}

/** The merges that span rows, by their first row. They are listed after the cells. */
async function verticalMerges(
  archive: XmlArchive,
  part: string,
): Promise<Map<number, { column: number; lastLine: number }[]>> {
  const merges = new Map<number, { column: number; lastLine: number }[]>();
  const pattern = /<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)["']/g;
  let count = 0;
  let carried = "";
  // Parsing the whole sheet a second time would double the work.
  for await (const slice of archive.text(part)) {
    const text = carried + slice;
    const cut = Math.max(text.lastIndexOf("<"), text.length - 100, 0);
    carried = text.slice(cut);
    if (!text.includes("mergeCell")) continue;
    for (const [, letters, first, last] of text.slice(0, cut).matchAll(pattern)) {
      if (Number(last) <= Number(first)) continue;
      if (++count > MAX_MERGES) {
        throw fileError("file_too_large", `the sheet has over ${MAX_MERGES} merges; split it`);
      }
      if (!merges.has(Number(first))) merges.set(Number(first), []);
      merges.get(Number(first))!.push({ column: columnOf(letters!), lastLine: Number(last) });
    }
  }
  return merges;
}

function setCell(row: FileRow, column: number, text: string): void {
  if (column >= MAX_COLUMNS) throw tooManyColumns(row.line);
  while (row.cells.length < column) row.cells.push("");
  row.cells[column] = text;
}

/** Gives `row` the cell that `from` has in a column. */
function copyCell(from: FileRow, row: FileRow, column: number): void {
  setCell(row, column, from.cells[column]!);
  for (const kind of ["formulas", "numbers"] as const) {
    const text = from[kind]?.get(column);
    if (text !== undefined) (row[kind] ??= new Map()).set(column, text);
  }
}

interface Cell {
  column: number;
  type: string;
  style: CellStyle;
  hasFormula: boolean;
  hasValue: boolean;
}

function shownText({ type, style: { format } }: Cell, { t, v }: Texts, book: Workbook): string {
  if (type === "inlineStr" || v === "") return format.text(t || v);
  if (type === "s") return format.text(book.strings[Number(v)] ?? "");
  if (type === "b") return v === "1" ? "TRUE" : "FALSE";
  if (type === "n") return format.number(v);
  // Every error shows as the one that `isRuined` is sure to know.
  return type === "e" ? "#N/A" : format.text(v);
}

function addCell(row: FileRow, cell: Cell, texts: Texts, book: Workbook): void {
  const { column, type } = cell;
  const isEmptyResult = type === "str" && cell.hasValue;
  const lacksResult = texts.t + texts.v === "" && !isEmptyResult ||
    book.isUncalculated && texts.v === "0" && type === "n";
  if (cell.hasFormula && lacksResult) {
    (row.formulas ??= new Map()).set(column, texts.f.slice(0, 100));
    return setCell(row, column, "#N/A");
  }
  const text = shownText(cell, texts, book);
  if (text.length > MAX_CELL_LENGTH) throw cellTooLong(row.line);
  if (text.trim() === "") return;
  if (cell.style.isStruck) row.struck = true;
  if (type === "n" && texts.v && text !== texts.v) {
    (row.numbers ??= new Map()).set(column, GENERAL.number(texts.v));
  }
  setCell(row, column, text.trim());
}

/** The rows with content. A merged cell is in every row that it spans, and in its first column. */
export async function* sheetRows(book: Workbook, part: string): AsyncGenerator<FileRow> {
  const merges = await verticalMerges(book.archive, part);
  const spanning = new Map<number, { from: FileRow; lastLine: number }>();
  const rows: FileRow[] = [];
  const reader = new TextReader();
  let textLeft = book.maxText;
  let row: FileRow = { line: 0, cells: [] };
  let cell: Cell = { column: -1, type: "n", style: PLAIN, hasFormula: false, hasValue: false };

  function endRow(): void {
    if (row.cells.length === 0) return;
    for (const [column, { from, lastLine }] of spanning) {
      if (row.line > lastLine) spanning.delete(column);
      else copyCell(from, row, column);
    }
    for (const { column, lastLine } of merges.get(row.line) ?? []) {
      if (row.cells[column]) spanning.set(column, { from: row, lastLine });
    }
    const length = row.cells.reduce((sum, text) => sum + text.length, row.cells.length);
    if (length > MAX_ROW_BYTES || (textLeft -= length) < 0) {
      const message = "the cells hold far more text than a workbook of this size should; " +
        "delete the long texts, or save the sheet as CSV";
      throw fileError("file_too_large", message, row.line);
    }
    rows.push(row);
  }

  const slices = book.archive.walk(part, {
    text: (text) => reader.text(text),
    open(tag, attribute): void {
      reader.open(tag);
      if (tag === "c") {
        const reference = attribute("r");
        cell = {
          column: reference ? columnOf(reference) : cell.column + 1,
          type: attribute("t") ?? "n",
          style: book.styles[Number(attribute("s") ?? 0)] ?? PLAIN,
          hasFormula: false,
          hasValue: false,
        };
      } else if (tag === "v") {
        cell.hasValue = true;
      } else if (tag === "f") {
        cell.hasFormula = true;
      } else if (tag === "row") {
        row = { line: Number(attribute("r")) || row.line + 1, cells: [] };
        if (/^(1|true)$/.test(attribute("hidden") ?? "")) row.hidden = true;
        cell.column = -1;
      }
    },
    close(tag): void {
      reader.close(tag);
      if (tag === "c") addCell(row, cell, reader.take(), book);
      else if (tag === "row") endRow();
    },
  });
  for await (const _ of slices) yield* rows.splice(0);
}
