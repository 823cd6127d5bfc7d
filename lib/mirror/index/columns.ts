/**
 * Which columns a text sets and a needle asks for. A column is a bitmap of users. If a text holds a
 * needle, it sets every column of that needle; the converse is only likely, so candidates are checked.
 * Changing anything here changes the format of the index.
 */
import { type Status, STATUSES } from "@/lib/users/model/summary.ts";
import { isVowelKey } from "@/lib/users/search/hangul.ts";

// Single ASCII characters and pairs of them have a column each: they are the commonest grams, and
// one that shared a column with a rare gram would make everyone a candidate for it.
const CLASSES = 38;
const PAIRS = 128;
const ASCII_HASHED = PAIRS + CLASSES * CLASSES;
const ASCII_HASHED_COUNT = 1536;
const WIDE_HASHED = ASCII_HASHED + ASCII_HASHED_COUNT;
const WIDE_HASHED_COUNT = 1024;
const STATUS_COLUMNS = WIDE_HASHED + WIDE_HASHED_COUNT;

export const COLUMN_COUNT = STATUS_COLUMNS + STATUSES.length;

/** A syllable has up to five keys; one more ties it to the next. */
const KEY_GRAM_LENGTH = 6;
const NEWLINE = 10;

/** Takes a column, and the length of the gram behind it as a measure of its selectivity. */
type Visit = (column: number, length: number) => void;

/** The phone alphabet shares the columns of the digits that it stands for. */
function codeAt(text: string, at: number): number {
  const code = at < text.length ? text.charCodeAt(at) : NEWLINE;
  return code >= 65 && code <= 74 ? code - 17 : code;
}

function classOf(code: number): number {
  if (code >= 97 && code <= 122) return code - 97;
  if (code >= 48 && code <= 57) return code - 22;
  return code === 46 ? 36 : 37;
}

function extend(hash: number, code: number): number {
  const mixed = Math.imul(hash ^ code, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) + 1 | 0;
}

function visitHashed(
  hash: number,
  wide: boolean,
  times: number,
  length: number,
  visit: Visit,
): void {
  for (let round = 0; round < times; round++) {
    const spread = extend(hash, round) >>> 8;
    visit(
      wide ? WIDE_HASHED + spread % WIDE_HASHED_COUNT : ASCII_HASHED + spread % ASCII_HASHED_COUNT,
      length,
    );
  }
}

/** Single keystrokes are not selective, so only runs that start where a syllable starts are grams. */
function visitKeyGrams(text: string, start: number, visit: Visit): void {
  if (!isVowelKey(codeAt(text, start + 1))) return;
  let hash = extend(0, codeAt(text, start));
  for (let length = 2; length <= KEY_GRAM_LENGTH; length++) {
    const code = codeAt(text, start + length - 1);
    if (code === NEWLINE) return;
    hash = extend(hash, code);
    visitHashed(hash, true, 2, length - 1, visit);
  }
}

function visitGrams(text: string, start: number, visit: Visit): void {
  const first = codeAt(text, start);
  if (first >= 0x3131 && first <= 0x3163) return visitKeyGrams(text, start, visit);
  let hash = 0;
  let wide = false;
  for (let length = 1; length <= 4; length++) {
    const code = codeAt(text, start + length - 1);
    wide ||= code > 127;
    if (code === NEWLINE || (wide && length === 4)) return;
    hash = extend(hash, code);
    if (wide) visitHashed(hash, true, 4 - length, length + 1, visit);
    else if (length === 1) visit(code, length);
    else if (length === 2) visit(PAIRS + classOf(first) * CLASSES + classOf(code), length);
    else visitHashed(hash, false, 5 - length, length, visit);
  }
}

/** Visits every column of a search text, some more than once. */
export function visitTextColumns(text: string, visit: Visit): void {
  for (let start = 0; start < text.length; start++) visitGrams(text, start, visit);
}

/** The columns that stand for a whole identity id. */
export function idColumns(id: string): number[] {
  let hash = 0;
  for (let at = 0; at < id.length; at++) hash = extend(hash, id.charCodeAt(at));
  const columns: number[] = [];
  visitHashed(hash, true, 5, id.length, (column) => columns.push(column));
  return columns;
}

export function statusColumn(status: Status): number {
  return STATUS_COLUMNS + STATUSES.indexOf(status);
}

/** Whether a term has columns of its own, so that every candidate matches it. */
export function columnsDecide(term: string): boolean {
  return /^([!-~]|[a-z0-9]{2})$/.test(term);
}

/**
 * Up to `limit` columns of a needle: those of its longest grams, spread from its first character to
 * its last. None means "anyone".
 */
export function needleColumns(needle: string, limit: number): number[] {
  const lengths = new Map<number, number>();
  visitTextColumns(needle, (column, length) => lengths.set(column, length));
  const byLength = Map.groupBy(lengths.keys(), (column) => lengths.get(column)!);
  const chosen: number[] = [];
  for (const [, columns] of [...byLength].sort(([a], [b]) => b - a)) {
    const count = Math.min(columns.length, limit - chosen.length);
    for (let at = 0; at < count; at++) {
      chosen.push(columns[Math.round(at * (columns.length - 1) / Math.max(count - 1, 1))]!);
    }
  }
  return chosen;
}
