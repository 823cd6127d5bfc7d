import { CsvError, type Options, parse } from "csv-parse";
import { AppError } from "@/lib/base/errors.ts";
import { pace } from "@/lib/base/pace.ts";
import { countBreaks } from "./decode.ts";
import { fileError, tooManyColumns } from "./errors.ts";
import {
  type FileRow,
  findHeader,
  type Header,
  type HeaderRules,
  MAX_COLUMNS,
  MAX_ROW_BYTES,
  TOP_ROWS,
} from "./header.ts";
import { peek } from "./peek.ts";

/** More than a sheet has, so that one saved down to its last row still reads. */
const MAX_EMPTY_ROWS = 1_100_000;
/** The parser is slow on a row of another width than the header, and no sheet writes empty ones. */
const MAX_RAGGED_EMPTY_ROWS = 20_000;
const SAMPLE_LENGTH = 64 * 1024;
const DELIMITERS = [",", ";", "\t", "|"];
const UNCLOSED_QUOTE = 'a cell opens with a quote (") that is not closed';

/** Numbers the parser's records by line. Its own count takes a quoted CRLF for two lines. */
class Collector {
  readonly #rows: FileRow[] = [];
  #linesRead: number;
  #emptyRows = 0;
  #raggedEmptyRows = 0;
  #width: number | undefined;

  /** Unless it `trims`, the parser also accepts text after a closing quote, as in unquoted JSON. */
  constructor(
    private readonly delimiter: string,
    firstLine: number,
    private readonly trims = true,
  ) {
    this.#linesRead = firstLine - 1;
  }

  get options(): Options {
    return {
      delimiter: this.delimiter,
      record_delimiter: ["\r\n", "\n", "\r"],
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      trim: this.trims,
      max_record_size: MAX_ROW_BYTES,
      on_record: (cells, { empty_lines }) => void this.#add(cells, empty_lines),
    };
  }

  /** The rows since the last call. `blankLines` is how many the parser has skipped in all. */
  take(blankLines = 0): FileRow[] {
    if (
      blankLines + this.#emptyRows > MAX_EMPTY_ROWS || this.#raggedEmptyRows > MAX_RAGGED_EMPTY_ROWS
    ) {
      throw fileError("file_too_large", "the file has too many empty rows; delete them");
    }
    return this.#rows.splice(0);
  }

  tooLong(blankLines: number): Error {
    const message = `the row is longer than 1 MB, or ${UNCLOSED_QUOTE}`;
    return fileError("malformed_file", message, this.#linesRead + blankLines + 1);
  }

  explain(error: unknown): unknown {
    if (!(error instanceof CsvError)) return error;
    const blankLines = Number(error.empty_lines ?? 0);
    if (error.code === "CSV_MAX_RECORD_SIZE") return this.tooLong(blankLines);
    const line = this.#linesRead + blankLines + 1;
    const message = error.code === "CSV_QUOTE_NOT_CLOSED"
      ? UNCLOSED_QUOTE
      : 'text follows the closing quote of a cell; write a quote inside a cell twice ("")';
    return fileError("malformed_file", message, line);
  }

  #add(cells: string[], emptyLines: number): void {
    const line = ++this.#linesRead + emptyLines;
    for (const cell of cells) {
      const breaks = countBreaks(cell);
      this.#linesRead += breaks;
      // Left open, a quote swallows rows up to the next one, and the parser keeps it in the cell.
      if (breaks > 0 && cell.startsWith('"') && cell.includes(this.delimiter)) {
        throw fileError("malformed_file", UNCLOSED_QUOTE, line);
      }
    }
    const trimmed = cells.map((cell) => cell.trim());
    if (trimmed.findLastIndex(Boolean) >= MAX_COLUMNS) throw tooManyColumns(line);
    this.#width ??= cells.length;
    if (trimmed.some(Boolean)) this.#rows.push({ line, cells: trimmed.slice(0, MAX_COLUMNS) });
    else if (cells.length === this.#width) this.#emptyRows++;
    else this.#raggedEmptyRows++;
  }
}

/** The first rows under one delimiter, and the fault that ended them early, if any. */
async function firstRows(
  sample: string,
  delimiter: string,
  trims = true,
): Promise<{ rows: FileRow[]; fault?: unknown }> {
  const collector = new Collector(delimiter, 1, trims);
  const rows: FileRow[] = [];
  try {
    for await (const row of rowsFrom(sample.match(/[^]{1,1024}/gu) ?? [], 0, collector)) {
      if (rows.push(row) === TOP_ROWS) break;
      await pace();
    }
    return { rows };
  } catch (fault) {
    // The sample may end inside a cell, or this may be the wrong delimiter.
    return { rows: [...rows, ...collector.take()], fault };
  }
}

async function* rowsFrom(
  text: AsyncIterable<string> | Iterable<string>,
  skip: number,
  collector: Collector,
): AsyncGenerator<FileRow> {
  const parser = parse(collector.options).on("error", () => {}).resume();
  const feed = (piece: string | null): Promise<void> =>
    new Promise((resolve, reject) => {
      const done = (error?: unknown): void => error ? reject(collector.explain(error)) : resolve();
      if (piece === null) parser.end(done);
      else parser.write(piece, done);
    });
  let [linesRead, sinceRow] = [0, 0];
  for await (const piece of text) {
    if (piece.length > skip) await feed(piece.slice(skip));
    skip = Math.max(0, skip - piece.length);
    // The parser's own limit counts no delimiters, so it would collect any number of empty cells.
    const { records, empty_lines } = parser.info;
    sinceRow = records + empty_lines > linesRead ? 0 : sinceRow + piece.length;
    linesRead = records + empty_lines;
    if (sinceRow > 2 * MAX_ROW_BYTES) throw collector.tooLong(empty_lines);
    await pace();
    yield* collector.take(parser.info.empty_lines);
  }
  await feed(null);
  yield* collector.take();
}

/**
 * The header and rows of delimited text, or null if it has no header. The delimiter is the one that
 * Excel's `sep=` line names, or else the one under which the header names most columns.
 */
export async function delimitedTable(
  text: AsyncIterable<string>,
  rules: HeaderRules,
): Promise<{ header: FileRow; isHeaderImplied?: true; rows: AsyncGenerator<FileRow> } | null> {
  const { head, whole } = await peek(text, SAMPLE_LENGTH);
  const sample = head.join("").slice(0, SAMPLE_LENGTH);
  const [top] = rules.impliedHeadings ? (await firstRows(sample, ",", false)).rows : [];
  const implied = top && rules.impliedHeadings?.(top.cells);
  if (implied) {
    const rows = rowsFrom(whole, 0, new Collector(",", 1, false));
    return { header: { line: 1, cells: [...implied] }, isHeaderImplied: true, rows };
  }
  const declared = /^"?sep=([^\r\n"])/i.exec(sample)?.[1];
  const readings: (Header & { delimiter: string })[] = [];
  let tooWide: AppError | undefined;
  for (const delimiter of declared ? [declared] : DELIMITERS) {
    const { rows, fault } = await firstRows(sample, delimiter);
    const header = findHeader(rows, rules);
    if (header) readings.push({ ...header, delimiter });
    if (fault instanceof AppError && fault.details.maxColumns) tooWide = fault;
  }
  const [best] = readings.sort((a, b) =>
    b.known - a.known || (a.known === 0 ? b.row.cells.length - a.row.cells.length : 0)
  );
  if (!best || tooWide && best.known === 0) {
    await whole.next();
    await whole.return(undefined);
    if (tooWide) throw tooWide;
    return null;
  }
  const { line } = best.row;
  const above = sample.split(/(?<=\n|\r(?!\n))/, line - 1).join("");
  const rows = rowsFrom(whole, above.length, new Collector(best.delimiter, line));
  const first: FileRow = (await rows.next()).value;
  if (best.height === 2) await rows.next();
  // A long header may go on past the sample.
  return { header: best.height === 2 ? best.row : first, rows };
}
