import { posix } from "node:path";
import { fileError } from "./errors.ts";
import { type FileRow, MAX_COLUMNS } from "./header.ts";
import { XmlArchive, type XmlVisitor } from "./zip.ts";

const BUILT_IN_DATE_FORMAT = /^(1[4-7]|22|2[7-9]|3[0-6]|5[0-8])$/;
const DAY_MS = 86_400_000;

export interface Sheet {
  name: string;
  rows: AsyncGenerator<FileRow>;
}

interface Workbook {
  strings: string[];
  /** The number format of each cell style. */
  formats: string[];
  /** When day 0 was. */
  epoch: number;
}

/** Gathers the text of `<v>` and `<t>` elements, but for phonetic guides. */
function textReader(): Required<XmlVisitor> & { take(): string } {
  let text = "";
  let inText = false;
  let inGuide = false;
  return {
    open(tag): void {
      inGuide ||= tag === "rPh";
      inText = !inGuide && (tag === "t" || tag === "v");
    },
    text: (piece) => void (inText && (text += piece)),
    close(tag): void {
      inText = false;
      inGuide &&= tag !== "rPh";
    },
    take(): string {
      const escaped = text;
      text = "";
      return escaped.replace(/_x([\da-f]{4})_/gi, (_, hex) => String.fromCharCode(+`0x${hex}`));
    },
  };
}

async function sharedStrings(archive: XmlArchive, part: string): Promise<string[]> {
  const strings: string[] = [];
  const reader = textReader();
  await archive.read(part, {
    ...reader,
    close: (tag) => tag === "si" ? void strings.push(reader.take()) : reader.close(tag),
  });
  return strings;
}

async function numberFormats(archive: XmlArchive, part: string): Promise<string[]> {
  const custom = new Map<string | undefined, string | undefined>();
  const formats: string[] = [];
  let inCellStyles = false;
  await archive.read(part, {
    open(tag, attribute): void {
      inCellStyles ||= tag === "cellXfs";
      const id = attribute("numFmtId");
      if (tag === "numFmt") custom.set(id, attribute("formatCode"));
      if (tag !== "xf" || !inCellStyles) return;
      const format = custom.get(id) ?? (BUILT_IN_DATE_FORMAT.test(id ?? "") ? "ymd" : "");
      formats.push(format.replace(/\[[^[\]]*\]|["\\]/g, ""));
    },
    close: (tag) => void (inCellStyles &&= tag !== "cellXfs"),
  });
  return formats;
}

/** A number as the sheet shows it, where that matters: dates, and masks that hold leading zeros. */
function showNumber(stored: string, format: string, epoch: number): string {
  const value = Number(stored);
  if (stored === "" || Number.isNaN(value)) return stored;
  // Excel keeps 15 digits, so a longer number has lost some, and must not pass for whole.
  if (Math.abs(value) >= 1e15) return value.toExponential().toUpperCase();
  if (/^[^#0]*(yy|ym|md|dd|m\/d)/i.test(format) && Math.abs(value) < 3e6) {
    return new Date(epoch + Math.round(value * DAY_MS)).toISOString().replace("T00:00:00.000Z", "");
  }
  const shown = String(Number(value.toPrecision(15)));
  if (!/^0[0 -]*0$/.test(format) || !/^\d+$/.test(shown)) return shown;
  const places = format.replace(/[ -]/g, "").length;
  const digits = [...shown.padStart(places, "0")];
  return digits.splice(0, digits.length - places).join("") +
    format.replace(/0/g, () => digits.shift()!);
}

function columnOf(reference: string): number {
  const letters = [...reference.replace(/\d+$/, "")];
  return letters.reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}

async function* sheetRows(
  archive: XmlArchive,
  part: string,
  book: Workbook,
): AsyncGenerator<FileRow> {
  const rows: FileRow[] = [];
  const reader = textReader();
  let row: FileRow = { line: 0, cells: [] };
  let cell = { column: -1, type: "n", style: 0 };
  const shown = (stored: string): string => {
    if (cell.type === "s") return stored && (book.strings[Number(stored)] ?? "");
    if (cell.type === "b") return stored === "1" ? "TRUE" : "FALSE";
    if (cell.type === "n") return showNumber(stored, book.formats[cell.style] ?? "", book.epoch);
    return stored;
  };
  const slices = archive.walk(part, {
    text: reader.text,
    open(tag, attribute): void {
      reader.open(tag, attribute);
      if (tag === "row") {
        row = { line: Number(attribute("r")) || row.line + 1, cells: [] };
        cell.column = -1;
      } else if (tag === "c") {
        const reference = attribute("r");
        const column = reference ? columnOf(reference) : cell.column + 1;
        cell = { column, type: attribute("t") ?? "n", style: Number(attribute("s") ?? 0) };
      }
    },
    close(tag): void {
      reader.close(tag);
      if (tag === "row" && row.cells.length > 0) rows.push(row);
      const text = tag === "c" ? shown(reader.take()).trim() : "";
      if (text === "") return;
      if (cell.column >= MAX_COLUMNS) {
        throw fileError("malformed_file", `the row has over ${MAX_COLUMNS} columns`, row.line);
      }
      while (row.cells.length < cell.column) row.cells.push("");
      row.cells[cell.column] = text;
    },
  });
  for await (const _ of slices) yield* rows.splice(0);
}

/** The visible sheets of a workbook, each read on demand. @throws {AppError} 400 or 413. */
export async function openWorkbook(bytes: Uint8Array): Promise<Sheet[]> {
  const archive = new XmlArchive(bytes);
  if (!archive.has("xl/workbook.xml")) {
    throw fileError(
      "unsupported_file",
      "this archive is no Excel workbook; save it as .xlsx or CSV",
    );
  }
  const parts = new Map<string | undefined, string>();
  await archive.read("xl/_rels/workbook.xml.rels", {
    open(_, attribute): void {
      const target = attribute("Target") ?? "";
      const path = target.startsWith("/") ? target.slice(1) : posix.join("xl", target);
      parts.set(attribute("Id"), path).set(attribute("Type")?.split("/").at(-1), path);
    },
  });
  const book: Workbook = {
    strings: await sharedStrings(archive, parts.get("sharedStrings") ?? ""),
    formats: await numberFormats(archive, parts.get("styles") ?? ""),
    epoch: Date.UTC(1899, 11, 30),
  };
  const sheets: Sheet[] = [];
  await archive.read("xl/workbook.xml", {
    open(tag, attribute): void {
      if (/^(1|true)$/.test(attribute("date1904") ?? "")) book.epoch = Date.UTC(1904, 0, 1);
      if (tag !== "sheet" || (attribute("state") ?? "visible") !== "visible") return;
      const rows = sheetRows(archive, parts.get(attribute("id")) ?? "", book);
      sheets.push({ name: attribute("name") ?? "", rows });
    },
  });
  return sheets;
}
