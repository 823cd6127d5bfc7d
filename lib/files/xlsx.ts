/** A workbook's list of sheets, and the parts that its sheets share. */
import { posix } from "node:path";
import { fileError } from "./errors.ts";
import type { FileRow } from "./header.ts";
import { NumberFormat } from "./number_format.ts";
import { type CellStyle, sheetRows, TextReader, type Workbook } from "./xlsx_sheet.ts";
import { MAX_UNPACKED_BYTES, XmlArchive } from "./zip.ts";

const MAX_SHEETS = 50;
const MAX_SHARED_STRINGS = 10_000_000;
/** Above Excel's own limits. */
const MAX_STYLES = 70_000;
const MAX_FORMATS = 1000;
const MAX_NAME_LENGTH = 100;
/** Shared strings and merges let a small file show a long text in every row. */
const MAX_TEXT_PER_BYTE = 100;

export interface Sheet {
  name: string;
  rows(): AsyncGenerator<FileRow>;
}

function checkCount(count: number, max: number, what: string): void {
  if (count <= max) return;
  const message =
    `the workbook has over ${max} ${what}; copy the rows to a new one, or save as CSV`;
  throw fileError("file_too_large", message);
}

async function sharedStrings(archive: XmlArchive, part: string): Promise<string[]> {
  const strings: string[] = [];
  const reader = new TextReader();
  await archive.read(part, {
    open: (tag) => reader.open(tag),
    text: (text) => reader.text(text),
    close(tag): void {
      reader.close(tag);
      if (tag === "si") checkCount(strings.push(reader.take().t), MAX_SHARED_STRINGS, "texts");
    },
  });
  return strings;
}

async function cellStyles(
  archive: XmlArchive,
  part: string,
  from1904: boolean,
): Promise<CellStyle[]> {
  const patterns = new Map<number, string | undefined>();
  const byId = new Map<number, NumberFormat>();
  const struckFonts = new Set<number>();
  const styles: CellStyle[] = [];
  let font = -1;
  let inCellStyles = false;
  await archive.read(part, {
    open(tag, attribute): void {
      inCellStyles ||= tag === "cellXfs";
      const id = Number(attribute("numFmtId") ?? 0);
      // Conditional formats, which come later, have `numFmt` elements of their own.
      if (tag === "numFmt" && styles.length === 0) patterns.set(id, attribute("formatCode"));
      checkCount(Math.max(patterns.size, byId.size), MAX_FORMATS, "number formats");
      if (tag === "font") font++;
      if (tag === "strike" && !/^(0|false)$/.test(attribute("val") ?? "")) {
        checkCount(struckFonts.add(font).size, MAX_STYLES, "fonts");
      }
      if (tag !== "xf" || !inCellStyles) return;
      if (!byId.has(id)) {
        byId.set(id, new NumberFormat(patterns.get(id) ?? NumberFormat.builtIn(id), from1904));
      }
      const isStruck = struckFonts.has(Number(attribute("fontId") ?? 0));
      checkCount(styles.push({ format: byId.get(id)!, isStruck }), MAX_STYLES, "cell styles");
    },
    close: (tag) => void (inCellStyles &&= tag !== "cellXfs"),
  });
  return styles;
}

/** The paths of the workbook's parts, by relationship id and by type. */
async function partPaths(archive: XmlArchive): Promise<Map<string | undefined, string>> {
  const paths = new Map<string | undefined, string>();
  await archive.read("xl/_rels/workbook.xml.rels", {
    open(_, attribute): void {
      const target = attribute("Target") ?? "";
      const path = target.startsWith("/") ? target.slice(1) : posix.join("xl", target);
      if (!archive.has(path)) return;
      paths.set(attribute("Id"), path).set(attribute("Type")?.split("/").at(-1), path);
      checkCount(paths.size, MAX_STYLES, "relationships");
    },
  });
  return paths;
}

/** The first 50 visible sheets of a workbook, each read on demand. @throws {AppError} 400 or 413. */
export async function openWorkbook(bytes: Uint8Array): Promise<Sheet[]> {
  const archive = new XmlArchive(bytes);
  if (!archive.has("xl/workbook.xml")) {
    const message = "this archive is no Excel workbook; unpack it, or save it as .xlsx or CSV";
    throw fileError("unsupported_file", message);
  }
  const paths = await partPaths(archive);
  const namesByPart = new Map<string, string>();
  let from1904 = false;
  let isUncalculated = false;
  await archive.read("xl/workbook.xml", {
    open(tag, attribute): void {
      from1904 ||= /^(1|true)$/.test(attribute("date1904") ?? "");
      isUncalculated ||= /^(1|true)$/.test(attribute("fullCalcOnLoad") ?? "");
      if (tag !== "sheet" || (attribute("state") ?? "visible") !== "visible") return;
      const part = paths.get(attribute("id"));
      if (!part || namesByPart.size === MAX_SHEETS) return;
      namesByPart.set(part, (attribute("name") ?? "").slice(0, MAX_NAME_LENGTH));
    },
  });
  const book: Workbook = {
    archive,
    strings: await sharedStrings(archive, paths.get("sharedStrings") ?? ""),
    styles: await cellStyles(archive, paths.get("styles") ?? "", from1904),
    maxText: Math.min(MAX_TEXT_PER_BYTE * bytes.length, MAX_UNPACKED_BYTES),
    isUncalculated,
  };
  return [...namesByPart].map(([part, name]) => ({ name, rows: () => sheetRows(book, part) }));
}
