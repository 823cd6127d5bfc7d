import { Buffer } from "node:buffer";
import { pace } from "@/lib/base/pace.ts";
import { clip } from "@/lib/base/clip.ts";
import { decode, type Encoding } from "./decode.ts";
import { delimitedTable } from "./delimited.ts";
import { fileError } from "./errors.ts";
import {
  type FileRow,
  findHeader,
  type Header,
  type HeaderRules,
  holdsData,
  MAX_TITLE_ROWS,
  TOP_ROWS,
} from "./header.ts";
import { recordRows, startsAsJson } from "./json_records.ts";
import { peek } from "./peek.ts";
import { openWorkbook, type Sheet } from "./xlsx.ts";

/** A zip's directory is at its end, so a workbook is held whole. */
const MAX_WORKBOOK_BYTES = 64 * 1024 * 1024;
const SLICE_BYTES = 4 * 1024;

const SAVE_AGAIN = 'open it in Excel and use "Save As" to make an .xlsx or CSV file';

/** Formats that people mistake for a table, by their first bytes in hex. */
const OTHER_BINARIES: [RegExp, string][] = [
  [/^d0cf11e0/, "this is an old .xls file or has a password; save it as plain .xlsx or CSV"],
  [/^1f8b/, "this is a gzip archive; unpack it first"],
  [/^25504446/, "this is a PDF; export the list as CSV or .xlsx instead"],
];
/** Many systems give such a file the name `.xls`. */
const OTHER_TEXTS: [RegExp, string][] = [
  [
    /^\s*(<\?xml[^>]*>\s*)?<(!doctype html|!--|html|head|meta|link|title|body|style|script|div|span|center|h\d|p\b|br\b|table)|^MIME-Version:/i,
    `this is a web page (HTML), whatever its name says; ${SAVE_AGAIN}`,
  ],
  [/^\s*<(\?xml|Workbook)/, `this is an XML file, whatever its name says; ${SAVE_AGAIN}`],
];

type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export interface TableOptions extends HeaderRules {
  /** Ends the message for a file without a header: `an "email" or "id" column`. */
  expected: string;
  encoding?: Encoding;
  /** The sheet to read. By default the first visible one with a header and data. */
  sheet?: string;
  /** Lets the file be JSON, and names the key under which an object may list the records. */
  jsonListKey?: string;
}

export interface Table {
  format: "csv" | "xlsx" | "json";
  /** JSON has no header, so there its cells are added as the rows are read. */
  header: FileRow;
  /** The file has no header, and this one came from `impliedHeadings`. */
  isHeaderImplied?: true;
  /** The rows below the header, but for empty ones. They may be shorter or longer than it. */
  rows: AsyncGenerator<FileRow>;
  /** For a workbook, the sheet that is read. */
  sheet: string | null;
  /** The names of the other visible sheets that hold a table. */
  otherSheets(): Promise<string[]>;
}

function refuseOthers(formats: [RegExp, string][], start: string): void {
  const message = formats.find(([pattern]) => pattern.test(start))?.[1];
  if (message) throw fileError("unsupported_file", message);
}

async function* sliced(bytes: Bytes): AsyncGenerator<Uint8Array> {
  for await (const piece of bytes) {
    for (let at = 0; at < piece.length; at += SLICE_BYTES) {
      yield piece.subarray(at, at + SLICE_BYTES);
      await pace();
    }
  }
}

interface SheetTable {
  name: string;
  header: Header;
  hasData: boolean;
  isEmpty: boolean;
  rows: AsyncGenerator<FileRow>;
}

async function tableIn(sheet: Sheet, rules: HeaderRules): Promise<SheetTable | null> {
  const rest = sheet.rows();
  const top: FileRow[] = [];
  for (let next; top.length < TOP_ROWS && !(next = await rest.next()).done;) top.push(next.value);
  const header = findHeader(top, rules);
  if (!header) return null;
  const first = top.slice(top.findIndex(({ line }) => line === header.row.line) + header.height);
  async function* rows(): AsyncGenerator<FileRow> {
    yield* first;
    yield* rest;
  }
  const hasData = !rules.isData || first.some((row) => holdsData(row, rules));
  return { name: sheet.name, header, hasData, isEmpty: first.length === 0, rows: rows() };
}

/** A summary may come first and even name a column, but it has no data under that. */
async function firstTable(sheets: Sheet[], rules: HeaderRules): Promise<SheetTable | null> {
  const others: SheetTable[] = [];
  for (const sheet of sheets) {
    const table = await tableIn(sheet, rules);
    // An empty form is what its owner would have filled in, so its examples are not read instead.
    const isForm = table?.isEmpty && table.header.known > 1;
    if (table?.header.known && (table.hasData || isForm)) return table;
    if (table) others.push(table);
  }
  return others.find(({ hasData }) => hasData) ?? others[0] ?? null;
}

async function fromWorkbook(bytes: Bytes, options: TableOptions): Promise<Table | null> {
  const { head, ended } = await peek(bytes, MAX_WORKBOOK_BYTES + 1);
  if (!ended) throw fileError("file_too_large", "an .xlsx file may be at most 64 MB; split it");
  const sheets = await openWorkbook(Buffer.concat(head));
  const wanted = options.sheet?.normalize();
  const candidates = sheets.filter(({ name }) => !wanted || name.normalize() === wanted);
  if (wanted && candidates.length === 0) {
    const names = sheets.map(({ name }) => `"${name}"`).join(", ");
    throw fileError("sheet_not_found", `sheet: there is no "${clip(wanted)}", only ${names}`);
  }
  const table = await firstTable(candidates, options);
  if (!table) return null;

  async function otherSheets(): Promise<string[]> {
    const names: string[] = [];
    for (const sheet of sheets.filter(({ name }) => name !== table!.name)) {
      // A sheet that cannot be read may hold a table, and choosing it shows the fault.
      const holdsTable = await tableIn(sheet, options).then(
        (other) => other && (other.hasData || other.header.known > 1 && !other.isEmpty),
        () => true,
      );
      if (holdsTable) names.push(sheet.name);
    }
    return names;
  }
  const { header, rows, name } = table;
  return { format: "xlsx", header: header.row, rows, sheet: name, otherSheets };
}

async function fromText(bytes: Bytes, options: TableOptions): Promise<Table | null> {
  const { head, whole } = await peek(decode(bytes, options.encoding), 256);
  const start = head.join("");
  refuseOthers(OTHER_TEXTS, start);
  const noSheets = { sheet: null, otherSheets: () => Promise.resolve([]) };
  if (options.jsonListKey && startsAsJson(start)) {
    const header: FileRow = { line: 1, cells: [] };
    const rows = recordRows(whole, options.jsonListKey, header.cells);
    return { format: "json", header, rows, ...noSheets };
  }
  const table = await delimitedTable(whole, options);
  return table && { format: "csv", ...table, ...noSheets };
}

/**
 * Opens a CSV, .xlsx or JSON file as people save them. Text is streamed, so its size is the caller's
 * to limit. Both this and reading the rows throw a 400 or 413 `AppError` that names cause and line.
 */
export async function readTable(bytes: Bytes, options: TableOptions): Promise<Table> {
  const { head, whole } = await peek(sliced(bytes), 4);
  const signature = Buffer.concat(head).toString("hex", 0, 4);
  if (signature === "") throw fileError("no_header", "the file is empty");
  refuseOthers(OTHER_BINARIES, signature);
  const table = await (signature === "504b0304" ? fromWorkbook : fromText)(whole, options);
  if (table) return table;
  const message = `none of the first ${MAX_TITLE_ROWS} rows is a header with ${options.expected}`;
  throw fileError("no_header", message);
}
