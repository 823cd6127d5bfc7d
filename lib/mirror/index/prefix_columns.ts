/**
 * Columns that spell out how a user's name, address and login ID begin. A user who is in all the
 * prefix columns of a needle holds that needle for certain, so a count need not read their text.
 * Most searches are such prefixes. Changing anything here changes the format of the index.
 */
import { isVowelKey } from "@/lib/users/search/hangul.ts";
import { namedColumn } from "./value_columns.ts";

const KEYS = "ㄱㄲㄴㄷㄸㄹㅁㅂㅃㅅㅆㅇㅈㅉㅊㅋㅌㅍㅎㅏㅐㅑㅒㅓㅔㅕㅖㅗㅛㅜㅠㅡㅣ";
const ALPHABET = `abcdefghijklmnopqrstuvwxyz0123456789.-_@+${KEYS}`;
/** A character is 3 of 9 columns, which tells 84 apart. No such code is part of another. */
const COLUMNS_PER_CHARACTER = 9;
const CODES: readonly number[][] = Array.from(
  { length: 2 ** COLUMNS_PER_CHARACTER },
  (_, bits) =>
    Array.from({ length: COLUMNS_PER_CHARACTER }, (_, bit) => bit).filter((bit) => bits >> bit & 1),
)
  .filter((code) => code.length === 3);

/** For each of its first characters, the columns of each letter of the alphabet. */
type Prefix = readonly ReadonlyMap<string, readonly string[]>[];

function prefixOf(name: string, length: number): Prefix {
  return Array.from({ length }, (_, at) =>
    new Map([...ALPHABET].map((letter, code) => [
      letter,
      CODES[code]!.map((bit) => namedColumn("prefix", `${name}.${at}.${bit}`)),
    ])));
}

/** A Korean name is kept as keystrokes, from each of its first three syllables on. */
const NAME = prefixOf("name", 10);
const SYLLABLES = [NAME, prefixOf("syllable2", 7), prefixOf("syllable3", 4)];
/** The first lines of a search text: as a rule the name, the address and a login ID. */
const LINES = [NAME, prefixOf("line2", 8), prefixOf("line3", 8)];

/** Appends the columns of the text from `start` on, and says whether they spell all of it. */
function spell(columns: string[], prefix: Prefix, text: string, start = 0): boolean {
  for (let at = start; at < text.length; at++) {
    const code = prefix[at - start]?.get(text[at]!);
    if (code === undefined) return false;
    columns.push(...code);
  }
  return true;
}

/** The prefix columns of a search text. Each prefix is written once, or its codes would mix. */
export function prefixColumnsOf(text: string): string[] {
  const columns: string[] = [];
  const lines = text.split("\n");
  const keys = lines.at(-1)!;
  let syllables = 0;
  for (let at = 0; at < keys.length && syllables < SYLLABLES.length; at++) {
    if (isVowelKey(keys.charCodeAt(at + 1)) && !isVowelKey(keys.charCodeAt(at))) {
      spell(columns, SYLLABLES[syllables++]!, keys, at);
    }
  }
  for (let line = syllables > 0 ? 1 : 0; line < LINES.length; line++) {
    spell(columns, LINES[line]!, lines[line] ?? "");
  }
  return columns;
}

/** Lists of columns, such that a user who is in all the columns of one list holds the needle. */
export function provingColumns(needle: string): string[][] {
  const isKeys = KEYS.includes(needle[0]!);
  // Initials, such as ㅎㄱㄷ, begin no syllable.
  if (isKeys && needle.length > 1 && !isVowelKey(needle.charCodeAt(1))) return [];
  return (isKeys ? SYLLABLES : LINES).flatMap((prefix) => {
    const columns: string[] = [];
    return spell(columns, prefix, needle) ? [columns] : [];
  });
}
