import { Buffer } from "node:buffer";
import { setImmediate } from "node:timers/promises";
import { decode, type Encoding } from "./decode.ts";
import { delimitedRows } from "./delimited.ts";
import { fileError } from "./errors.ts";
import { type FileRow, findHeader, MAX_TITLE_ROWS } from "./header.ts";
import { peek } from "./peek.ts";
import { openWorkbook } from "./xlsx.ts";

/** A zip's directory is at its end, so a workbook is held whole. */
const MAX_WORKBOOK_BYTES = 64 * 1024 * 1024;
const MAX_SHEETS = 50;
const SLICE_BYTES = 64 * 1024;

type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export interface TableOptions {
  /** Whether the caller knows a heading. The row that names most is the header. */
  isColumn(heading: string): boolean;
  /** Ends the message for a file without a header: `an "email" or "id" column`. */
  expected: string;
  encoding?: Encoding;
}

export interface Table {
  header: FileRow;
  /** The rows below the header, but for empty ones. They may be shorter or longer than it. */
  rows: AsyncGenerator<FileRow>;
  /** For a workbook, the sheet that is read: the first visible one with a header. */
  sheet: string | null;
}

async function* sliced(bytes: Bytes): AsyncGenerator<Uint8Array> {
  for await (const piece of bytes) {
    for (let at = 0; at < piece.length; at += SLICE_BYTES) {
      yield piece.subarray(at, at + SLICE_BYTES);
      // Yields to the event loop, which bytes that are already in memory never would.
      await setImmediate();
    }
  }
}

async function fromWorkbook(bytes: Bytes, { isColumn }: TableOptions): Promise<Table | null> {
  const { head, ended } = await peek(bytes, MAX_WORKBOOK_BYTES + 1);
  if (!ended) throw fileError("file_too_large", "an .xlsx file may be at most 64 MB; split it");
  for (const sheet of (await openWorkbook(Buffer.concat(head))).slice(0, MAX_SHEETS)) {
    const top: FileRow[] = [];
    for (let next; top.length <= MAX_TITLE_ROWS && !(next = await sheet.rows.next()).done;) {
      top.push(next.value);
    }
    const header = findHeader(top, isColumn)?.row;
    if (!header) continue;
    const rows = (async function* (): AsyncGenerator<FileRow> {
      yield* top.slice(top.indexOf(header) + 1);
      yield* sheet.rows;
    })();
    return { header, rows, sheet: sheet.name };
  }
  return null;
}

async function fromText(bytes: Bytes, options: TableOptions): Promise<Table | null> {
  const rows = await delimitedRows(decode(bytes, options.encoding), options.isColumn);
  return rows && { header: (await rows.next()).value, rows, sheet: null };
}

/**
 * Opens a CSV or .xlsx file as people save them. CSV is streamed, so its size is the caller's to
 * limit. Both this and reading the rows throw a 400 or 413 `AppError` that names cause and line.
 */
export async function readTable(bytes: Bytes, options: TableOptions): Promise<Table> {
  const { head, whole } = await peek(sliced(bytes), 4);
  const signature = Buffer.concat(head).toString("hex", 0, 4);
  if (signature === "") throw fileError("no_header", "the file is empty");
  if (signature === "d0cf11e0") {
    const message = "this is an old .xls file or has a password; save it as plain .xlsx or CSV";
    throw fileError("unsupported_file", message);
  }
  const table = await (signature === "504b0304" ? fromWorkbook : fromText)(whole, options);
  if (table) return table;
  const message = `none of the first ${MAX_TITLE_ROWS} rows is a header with ${options.expected}`;
  throw fileError("no_header", message);
}
