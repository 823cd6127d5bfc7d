import { fold } from "./fold.ts";
import { initials, keystrokes } from "./hangul.ts";
import type { Term } from "./match.ts";

/** Names and phones can be found in more ways than other text. */
export type FieldKind = "text" | "name" | "phone";

export interface Segment {
  text: string;
  matched: boolean;
}

/** What a reader sees as one letter, whether it is stored composed or decomposed. */
const LETTER = /[\u1100-\u115f가-힣][\u1160-\u11ff]*|.[\p{M}\uff9e\uff9f]*/gsu;
const PHONE_NEEDLE = /^[A-J]+$/;
const COUNTRY_CODE_LENGTHS = [1, 2, 3];

/** The letters that hold any occurrence of `needle`, given the form that each letter takes. */
function find(forms: string[], needle: string, accept = (_at: number): boolean => true): number[] {
  const text = forms.join("");
  const owners = forms.flatMap((form, letter) => Array<number>(form.length).fill(letter));
  const found: number[] = [];
  for (let at = needle ? text.indexOf(needle) : -1; at >= 0; at = text.indexOf(needle, at + 1)) {
    if (!accept(at)) continue;
    for (let i = owners[at]!; i <= owners[at + needle.length - 1]!; i++) found.push(i);
  }
  return found;
}

/** The browser has no phone metadata, so it treats a trunk 0 and any country code as equal. */
function findDigits(folded: string[], typed: string): number[] {
  const digits = folded.map((form) => form.replace(/\D/g, ""));
  const attempts = [find(digits, typed)];
  if (folded.includes("+")) {
    if (typed[0] === "0") attempts.push(find(digits, typed.slice(1), (at) => at > 0 && at <= 3));
  } else {
    for (const length of COUNTRY_CODE_LENGTHS.filter((length) => length < typed.length)) {
      const national = typed.slice(length);
      attempts.push(...[`0${national}`, national].map((form) => find(digits, form, (at) => !at)));
    }
  }
  return attempts.find((letters) => letters.length > 0) ?? [];
}

function lettersMatching(folded: string[], term: Term, kind: FieldKind): number[] {
  const literal = find(folded, term.text);
  if (literal.length > 0 || kind === "text") return literal;
  if (kind === "name") {
    return [folded.map(keystrokes), folded.map(initials)]
      .flatMap((forms) => term.needles.flatMap((needle) => find(forms, needle)));
  }
  const isPhone = term.needles.some((needle) => PHONE_NEEDLE.test(needle));
  return isPhone ? findDigits(folded, term.text.replace(/\D/g, "")) : [];
}

/** Splits a field into runs that a search did and did not match. Joined, they are the field. */
export function highlight(text: string, terms: readonly Term[], kind: FieldKind): Segment[] {
  if (terms.length === 0) return [{ text, matched: false }];
  const letters = text.match(LETTER) ?? [];
  const gap = kind === "name" ? "" : " ";
  const folded = letters.map((letter) => /^\s/.test(letter) ? gap : fold(letter));
  const hits = new Set(terms.flatMap((term) => lettersMatching(folded, term, kind)));

  const segments: Segment[] = [];
  letters.forEach((letter, index) => {
    const last = segments.at(-1);
    if (last?.matched === hits.has(index)) last.text += letter;
    else segments.push({ text: letter, matched: hits.has(index) });
  });
  return segments;
}
