/**
 * The meaning of a search. A user's fields become one text, a line for each form in which a field
 * can be found, and each term becomes the strings that would find it there. Forms that only some
 * terms may match use an alphabet that folded text never holds, so plain substring search is enough.
 */
import { fold } from "./fold.ts";
import { initials, keystrokes } from "./hangul.ts";

export interface SearchFields {
  name: string;
  /** Addresses, login IDs, phones as stored, and selected metadata. */
  others: readonly string[];
  /** Each phone's digits, once for each way to dial it. */
  phoneDigits: readonly string[];
}

export interface Term {
  /** The term as typed, folded. */
  text: string;
  /** The term matches when the search text holds any of these. */
  needles: readonly string[];
}

const PHONE_LIKE = /^[\d\p{Pd}+()./ ]+$/u;
const STARTS_A_KOREAN_WORD = /^[^\u1100-\u11ff]*[가-힣]/;
const CONSONANT_KEYS = /^[ㄱ-ㅎ]+$/;

/** Writes digits as A to J, so that `1-2` finds a phone with 12 in it but not such an email. */
function phoneAlphabet(digits: string): string {
  let letters = "";
  for (let i = 0; i < digits.length; i++) letters += String.fromCharCode(digits.charCodeAt(i) + 17);
  return letters;
}

/** Everything by which a user can be found, apart from the id. */
export function searchText({ name, others, phoneDigits }: SearchFields): string {
  const joinedName = fold(name).replaceAll(" ", "");
  const lines = [joinedName, ...others.map(fold), ...phoneDigits.map(phoneAlphabet)];
  const nameInitials = initials(joinedName);
  if (nameInitials) lines.push(nameInitials, keystrokes(joinedName));
  return lines.filter((line) => line !== "").join("\n");
}

function needlesOf(text: string): string[] {
  if (STARTS_A_KOREAN_WORD.test(text)) return [text, keystrokes(text)];
  if (PHONE_LIKE.test(text) && /\d/.test(text)) {
    return [text, phoneAlphabet(text.replace(/\D/g, ""))];
  }
  // An input method may join two initials into one letter, as ㄱ and ㅅ into ㄳ.
  const keys = keystrokes(text);
  return CONSONANT_KEYS.test(keys) ? [...new Set([text, fold(keys)])] : [text];
}

/** Splits a query at white space. No terms means that everyone matches. */
export function parseSearch(query: string): Term[] {
  const folded = fold(query);
  // In `010 - 5555 - 0142` the dashes separate; they are not terms.
  const isPhone = PHONE_LIKE.test(folded) && /\d/.test(folded);
  return [...new Set(folded.split(" "))]
    .filter((text) => isPhone ? /\d/.test(text) : text !== "")
    .map((text) => ({ text, needles: needlesOf(text) }));
}

/** Whether the user with this id and `searchText` matches every term. */
export function matches(id: string, text: string, terms: readonly Term[]): boolean {
  return terms.every((term) =>
    term.text === id || term.needles.some((needle) => text.includes(needle))
  );
}
