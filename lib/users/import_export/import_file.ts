import type { Encoding } from "@/lib/files/decode.ts";
import { fileError } from "@/lib/files/errors.ts";
import { escapeCell, isRuined, unescapeCell } from "@/lib/files/escape.ts";
import type { FileRow } from "@/lib/files/header.ts";
import { readTable, type Table } from "@/lib/files/read.ts";
import { BOM, csvLines } from "@/lib/files/write.ts";
import type { ColumnField, Columns } from "./columns.ts";
import type { FileReport } from "./import_report.ts";

/** What a file of failed rows has before the columns of the file that they came from. */
const FAILURE_HEADINGS = ["import line", "import error"];
const EXPECTED = 'an "email" (이메일) or "id" column';

/** A row's cells as written, by field. */
export interface ImportRow extends FileRow {
  values: Map<ColumnField, string>;
  /** It has more cells than the header, so its cells may be under the wrong headings. */
  overflows: boolean;
}

export interface ImportFile {
  report: FileReport;
  /** The first ids in the file. */
  ids: string[];
  /** Reads the rows again. */
  batches(size: number): AsyncGenerator<ImportRow[]>;
  /** Starts a file that `failedLines` continues, and that can be mended and imported. */
  failedHeader: string;
  failedLines(failures: readonly { row: FileRow; message: string }[]): string;
}

function fieldsOf({ line, cells }: FileRow, columns: Columns): (ColumnField | undefined)[] {
  const fields = cells.map((heading) => columns.find(heading));
  fields.forEach((field, at) => {
    const first = fields.indexOf(field);
    if (field === undefined || first === at) return;
    const message = `the columns "${cells[first]}" and "${cells[at]}" both mean ${field}; keep one`;
    throw fileError("duplicate_column", message, line);
  });
  if (fields.includes("email") || fields.includes("id")) return fields;
  throw fileError("no_header", `the header needs ${EXPECTED}`, line);
}

/** An apostrophe would make a ruined number pass for text that was meant. */
function escapeAgain(cell: string): string {
  return isRuined(cell) ? cell : escapeCell(unescapeCell(cell));
}

/**
 * Reads a file through once, so that a fault anywhere in it refuses it before anything is written.
 * @throws {AppError} 400 or 413 naming the cause and, where there is one, the line.
 */
export async function openImportFile(
  bytes: readonly Uint8Array[],
  { columns, maxRows, encoding }: { columns: Columns; maxRows: number; encoding?: Encoding },
): Promise<ImportFile> {
  const isColumn = (heading: string): boolean => columns.find(heading) !== undefined;
  const open = (): Promise<Table> => readTable(bytes, { isColumn, expected: EXPECTED, encoding });
  const { header, rows, sheet } = await open();
  const fields = fieldsOf(header, columns);
  // In a sheet no cell can shift, so one beyond the header is just in a column without a heading.
  const overflows = (cells: string[]): boolean =>
    sheet === null && cells.slice(fields.length).some(Boolean);

  const unknown = new Set(header.cells.filter((heading) => heading && !isColumn(heading)));
  const ids: string[] = [];
  let total = 0;
  for await (const { cells } of rows) {
    if (++total > maxRows) {
      throw fileError("file_too_large", `the file has more than ${maxRows} rows; split it`);
    }
    if (overflows(cells)) continue;
    if (ids.length < 1000) ids.push(cells[fields.indexOf("id")] ?? "");
    cells.forEach((cell, at) => cell && !header.cells[at] && unknown.add(`(column ${at + 1})`));
  }
  const unknownColumns = [...unknown.difference(new Set(FAILURE_HEADINGS))];
  const original = (cells: string[]): string[] =>
    cells.filter((_, at) => !FAILURE_HEADINGS.includes(header.cells[at] ?? ""));

  return {
    report: { total, sheet, unknownColumns },
    ids,
    async *batches(size): AsyncGenerator<ImportRow[]> {
      const batch: ImportRow[] = [];
      for await (const { line, cells } of (await open()).rows) {
        const values = new Map<ColumnField, string>();
        fields.forEach((field, at) => field && values.set(field, cells[at] ?? ""));
        if (batch.push({ line, cells, values, overflows: overflows(cells) }) === size) {
          yield batch.splice(0);
        }
      }
      if (batch.length > 0) yield batch;
    },
    failedHeader: BOM + csvLines([[...FAILURE_HEADINGS, ...original(header.cells)]]),
    failedLines: (failures) =>
      csvLines(
        failures.map(({ row, message }) => [String(row.line), message, ...original(row.cells)]),
        escapeAgain,
      ),
  };
}
