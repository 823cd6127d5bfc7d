/** JSON exports as a table: one object a line, an array of objects, or `{"users": [...]}`. */
import { clip } from "@/lib/base/clip.ts";
import { isObject, parseJson } from "@/lib/base/json.ts";
import { fileError, tooManyColumns } from "./errors.ts";
import { escapeCell } from "./escape.ts";
import { type FileRow, MAX_COLUMNS, MAX_ROW_BYTES } from "./header.ts";

const MAX_DEPTH = 32;
const MAX_KEY_LENGTH = 200;
/** A short record fills a whole row, if its key was the last to appear. */
const MAX_CELLS_PER_CHARACTER = 10;
/** Objects down to this depth become columns such as `name.first`; deeper ones stay JSON. */
const COLUMN_DEPTH = 3;

export function startsAsJson(text: string): boolean {
  return /^\s*(\{\s*["}]|\[\s*[{\]])/.test(text);
}

function malformed(problem: string, line: number): Error {
  return fileError("malformed_file", `${problem}; export the file again`, line);
}

/** Cuts JSON text into its records, so that a large file is never parsed at once. */
class RecordSplitter {
  #line = 1;
  #depth = 0;
  #inString = false;
  #escaped = false;
  /** The start of the last string, which before a `[` is that array's key. */
  #lastString = "";
  #inTopArray = false;
  /** The depth of the records, while inside the array under `listKey`. */
  #listDepth: number | null = null;
  /** The object being read. It may yet turn out to be a wrapper, which can be of any size. */
  #record: { line: number; depth: number; text: string; length: number } | null = null;

  constructor(private readonly listKey: string) {}

  /** The records that end in this piece. */
  *push(piece: string): Generator<{ line: number; text: string }> {
    let start = 0;
    for (let at = 0; at < piece.length; at++) {
      const char = piece[at]!;
      if (char === "\n") this.#line++;
      if (this.#inString) {
        this.#readString(char);
      } else if (char === "{" || char === "[") {
        if (this.#open(char)) start = at;
      } else if (char === "}" || char === "]") {
        if (--this.#depth < 0) throw malformed("the JSON closes more than it opens", this.#line);
        if (this.#depth + 1 === this.#listDepth) this.#listDepth = null;
        if (this.#depth === this.#record?.depth) yield this.#endRecord(piece.slice(start, at + 1));
      } else if (char > " " && char !== "," && this.#isBetweenRecords()) {
        throw malformed("the JSON has text where a record should start", this.#line);
      } else if (char === '"') {
        this.#inString = true;
        this.#lastString = "";
      }
    }
    this.#append(piece.slice(start));
  }

  end(): void {
    if (this.#depth === 0) return;
    throw malformed("the JSON is cut short", this.#record?.line ?? this.#line);
  }

  #readString(char: string): void {
    if (char === '"' && !this.#escaped) this.#inString = false;
    else if (this.#lastString.length <= this.listKey.length) this.#lastString += char;
    this.#escaped = char === "\\" && !this.#escaped;
  }

  #isBetweenRecords(): boolean {
    return this.#depth === 0 || this.#depth === (this.#listDepth ?? Number(this.#inTopArray));
  }

  /** True if the bracket starts a record. */
  #open(bracket: string): boolean {
    const startsRecord = bracket === "{" && this.#isBetweenRecords();
    const depth = this.#depth++;
    if (depth >= MAX_DEPTH) {
      throw malformed(`the JSON is nested deeper than ${MAX_DEPTH} levels`, this.#line);
    }
    if (depth === 0) this.#inTopArray = bracket === "[";
    if (startsRecord) this.#record = { line: this.#line, depth, text: "", length: 0 };
    const startsList = bracket === "[" && this.#listDepth === null &&
      this.#record?.depth === depth - 1 && this.#lastString.toLowerCase() === this.listKey;
    if (startsList) [this.#record, this.#listDepth] = [null, this.#depth];
    return startsRecord;
  }

  #append(text: string): void {
    const record = this.#record;
    if (record && (record.length += text.length) <= MAX_ROW_BYTES) record.text += text;
  }

  #endRecord(rest: string): { line: number; text: string } {
    this.#append(rest);
    const record = this.#record!;
    this.#record = null;
    if (record.length <= MAX_ROW_BYTES) return record;
    const message = `the record is longer than 1 MB, and has no "${this.listKey}" array`;
    throw fileError("malformed_file", message, record.line);
  }
}

/** A record's values by heading. A list of one plain value counts as that value. */
function* flatten(record: object, prefix = "", depth = 1): Generator<[string, string]> {
  for (const [name, member] of Object.entries(record)) {
    const key = clip(name, MAX_KEY_LENGTH);
    const isSingle = Array.isArray(member) && member.length <= 1 && !isObject(member[0]);
    const value = (isSingle ? member[0] : member) ?? "";
    if (isObject(value) && depth < COLUMN_DEPTH) {
      yield* flatten(value, `${prefix}${key}.`, depth + 1);
    } else {
      yield [
        prefix + key,
        typeof value === "string" ? escapeCell(value.trim()) : JSON.stringify(value),
      ];
    }
  }
}

/**
 * The records of JSON text as rows. Each key that a record is the first to have is added to
 * `headings`. Records that share a line are numbered on from it.
 */
export async function* recordRows(
  text: AsyncIterable<string>,
  listKey: string,
  headings: string[],
): AsyncGenerator<FileRow> {
  const splitter = new RecordSplitter(listKey);
  const columns = new Map<string, number>();
  let line = 0;
  let cellsLeft = 100 * MAX_COLUMNS;
  for await (const piece of text) {
    cellsLeft += piece.length * MAX_CELLS_PER_CHARACTER;
    for (const record of splitter.push(piece)) {
      line = Math.max(line + 1, record.line);
      let values: [string, string][];
      try {
        values = [...flatten(parseJson(record.text) as object)];
      } catch {
        // The parser's message quotes the text, which may hold a password hash.
        throw malformed("the record is not valid JSON", record.line);
      }
      const cells: string[] = [];
      for (const [heading, cell] of values) {
        if (!columns.has(heading)) columns.set(heading, headings.push(heading) - 1);
        if (columns.size > MAX_COLUMNS) throw tooManyColumns(line);
        cells[columns.get(heading)!] = cell;
      }
      if ((cellsLeft -= cells.length) < 0) {
        const message =
          "the records share too few of their keys; remove the keys that are not needed";
        throw fileError("file_too_large", message, line);
      }
      yield { line, cells: Array.from(cells, (cell) => cell ?? "") };
    }
  }
  splitter.end();
}
