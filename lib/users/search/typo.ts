/** What counts as a typo in a term, and which pieces of the term a typo leaves intact. */
import { fold } from "./fold.ts";
import { isVowelKey, keystrokes } from "./hangul.ts";
import type { Term } from "./match.ts";

/** How much of a field a correction is. A higher one is more likely what was meant. */
export const FIT = { part: 0, word: 1, field: 2 } as const;

export interface Correction {
  /** Folded. */
  text: string;
  fit: number;
}

/** A term as letters, of which one is taken to be wrong, missing, extra or swapped with the next. */
export interface Spelling {
  letters: readonly string[];
  /** Terms that the intended user matches if the typo begins at a letter in `from` to `to`, exclusive. */
  intactPieces(from: number, to: number): Term[];
  /** The stretches of a user's fields that are one typo away. */
  corrections(name: string, identifiers: readonly string[]): Correction[];
}

const MIN_LETTERS = 3;
/** A shorter term is one typo away from a part of too many words. */
const MIN_LETTERS_FOR_A_PART = 5;
const SYLLABLE = /[가-힣]/;
/** Hangul has no mark between a family name and a given name, so each syllable may be a word. */
const WORD_LETTER = /[^\P{L}가-힣]/u;

/** Whether one wrong, missing, extra or swapped letter turns one text into the other. */
function isOneEditApart(a: string, b: string): boolean {
  if (a.length < b.length) return isOneEditApart(b, a);
  if (a === b || a.length - b.length > 1) return false;
  let at = 0;
  while (a[at] === b[at]) at++;
  if (a.length > b.length) return a.endsWith(b.slice(at));
  return a.endsWith(b.slice(at + 1)) ||
    a[at] === b[at + 1] && a[at + 1] === b[at] && a.endsWith(b.slice(at + 2));
}

function nameForms(name: string): string[] {
  const words = fold(name).split(" ");
  return words.length > 1 ? [words.join(""), ...words] : words;
}

/** The stretches of a field that start a word and are near a term, within `slack` of its length. */
function stretchesOf(
  field: string,
  term: string,
  slack: number,
  isNear: (stretch: string) => boolean,
): Correction[] {
  const isEdge = (at: number): boolean =>
    !WORD_LETTER.test(field[at - 1] ?? "") || !WORD_LETTER.test(field[at] ?? "");
  const shortest = Math.max(term.length - slack, 2);
  const found: Correction[] = [];
  for (let start = 0; start + shortest <= field.length; start++) {
    if (!isEdge(start)) continue;
    const longest = Math.min(term.length + slack, field.length - start);
    for (let length = shortest; length <= longest; length++) {
      const text = field.slice(start, start + length);
      if (!isNear(text) || !text.isWellFormed()) continue;
      const isWord = isEdge(start + length) && !/^\p{P}|\p{P}$/u.test(text);
      found.push({ text, fit: text === field ? FIT.field : isWord ? FIT.word : FIT.part });
    }
  }
  return found;
}

function termsOf(pieces: readonly (readonly string[])[]): Term[] {
  return pieces.map((letters) => letters.join("")).filter(Boolean)
    .map((text) => ({ text, needles: [text] }));
}

function byCharacter(term: string): Spelling {
  const letters = [...term];
  const isKorean = SYLLABLE.test(term);
  // Another syllable is a large change, so it has to give a whole name.
  const isLikely = ({ text, fit }: Correction): boolean =>
    isKorean
      ? fit === FIT.field && text.length >= MIN_LETTERS
      : fit > FIT.part || letters.length >= MIN_LETTERS_FOR_A_PART;
  return {
    letters,
    intactPieces: (from, to) => termsOf([letters.slice(0, from), letters.slice(to + 1)]),
    corrections: (name, identifiers) =>
      [...nameForms(name), ...identifiers.map(fold)]
        .flatMap((field) => stretchesOf(field, term, 1, (text) => isOneEditApart(text, term)))
        .filter(isLikely),
  };
}

function byKeystroke(term: string): Spelling {
  const [keys, jamo] = [keystrokes(term), term.normalize("NFD")];
  const letters = [...keys];
  // The index knows keystrokes only from the start of a syllable. Any other piece would make
  // everyone a candidate.
  const fromSyllable = (piece: string[]): string[] => {
    const vowel = piece.findIndex((key, at) => at > 0 && isVowelKey(key.charCodeAt(0)));
    return vowel < 0 ? [] : piece.slice(vowel - 1);
  };
  // One jamo, such as ㅘ, can take two keys.
  const isNear = (text: string): boolean =>
    isOneEditApart(keystrokes(text), keys) || isOneEditApart(text.normalize("NFD"), jamo);
  return {
    letters,
    intactPieces: (from, to) =>
      termsOf([letters.slice(0, from), letters.slice(to + 1)].map(fromSyllable)),
    // One key can break a syllable into three characters.
    corrections: (name) => nameForms(name).flatMap((field) => stretchesOf(field, term, 3, isNear)),
  };
}

/** The ways in which a folded term can hold a typo, the likeliest first. None for a number or an id. */
export function spellingsOf(term: string): Spelling[] {
  if (!/\p{L}/u.test(term) || /^[\da-f-]{36}$/.test(term) || term.length < 2) return [];
  if (SYLLABLE.test(term)) return [byKeystroke(term), byCharacter(term)];
  return term.length < MIN_LETTERS ? [] : [byCharacter(term)];
}
