const ALREADY_PLAIN = /^[ -~가-힣]*$/;
// Only Latin, Greek and Cyrillic accents: in kana and Indic scripts a mark makes another letter.
const ACCENTS_AND_INVISIBLES = /[\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff]|\p{Cf}/gu;
const BLANKS = /[\s\p{Cc}]+/gu;

/** Letters whose stroke or shape Unicode does not decompose. */
const BASE_LETTERS: Readonly<Record<string, string>> = {
  "đ": "d",
  "ħ": "h",
  "ı": "i",
  "ł": "l",
  "ø": "o",
  "ß": "ss",
  "ς": "σ",
};

/**
 * Removes the differences that search and sorting ignore: case, accents, width, normal form and
 * kinds of white space. The result has no capital ASCII letter, no control character and no
 * compatibility jamo, so other code may use those as alphabets of its own.
 */
export function fold(text: string): string {
  const plain = ALREADY_PLAIN.test(text) ? text.toLowerCase() : text
    .toWellFormed()
    .normalize("NFKD")
    .toLowerCase()
    .replace(ACCENTS_AND_INVISIBLES, "")
    .replace(/[đħıłøßς]/g, (letter) => BASE_LETTERS[letter] ?? letter)
    .normalize("NFC");
  return plain.replace(BLANKS, " ").trim();
}
