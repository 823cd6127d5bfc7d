/** What a search may have been meant as, judged by its text alone. For the server: es-hangul is large. */
import { convertHangulToQwerty, convertQwertyToHangul } from "es-hangul";

/** What is picked out of pasted text, the likeliest first: a usual address, any address, an id. */
const IDENTIFIERS = [
  /[\p{sc=Latin}\d._%+'-]+@[\p{sc=Latin}\d-]+(\.[\p{sc=Latin}\d-]+)+/u,
  /[^\s<>()[\]"“”‘’,;:@]+@[^\s<>()[\]"'“”‘’,;:@?]+/u,
  /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/i,
];
const BETWEEN_WORDS = /[\s<>()[\],/]+/;
const PUNCTUATION = `"'\`“”‘’„«»「」『』<>()[\\],;:.，、。`;
const AROUND_A_WORD = new RegExp(`^(?:tel:|[${PUNCTUATION}])+|[${PUNCTUATION}]+$`, "giu");

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The first address or id in pasted text, or else its words without the punctuation around them. */
export function withoutPastedText(search: string): string {
  const text = search
    .replace(/(%[\da-f]{2})+/gi, percentDecoded)
    .replace(/mailto:/gi, " ")
    // A word processor curls the apostrophe of o'neil.
    .replace(/(?<=\p{sc=Latin})’(?=\p{sc=Latin})/gu, "'");
  const identifier = IDENTIFIERS.map((pattern) => pattern.exec(text)?.[0]).find(Boolean);
  return (identifier ? [identifier] : text.split(BETWEEN_WORDS)).map((word) =>
    word.replace(AROUND_A_WORD, "")
  ).filter(Boolean).join(" ");
}

function asHangul(keys: string): string {
  try {
    return convertQwertyToHangul(keys);
  } catch {
    // es-hangul throws on some runs of keys that form no syllable.
    return keys;
  }
}

/** What the same keys type in the other layout, of QWERTY and two-set Korean. */
export function inOtherLayout(search: string): string[] {
  const text = search.normalize("NFC").replace(/[Ａ-ｚ]/g, (wide) => wide.normalize("NFKC"));
  const toHangul = (keys: string): string => keys.replace(/[a-z]+/gi, asHangul);
  const forms = [
    text.replace(/[ㄱ-ㅣ가-힣]+/g, convertHangulToQwerty),
    toHangul(text),
    // Shift doubles a consonant, but a capital may also come from Caps Lock or a phone's keyboard.
    toHangul(text.toLowerCase()),
  ];
  return [...new Set(forms)].filter((form) => form.toLowerCase() !== text.toLowerCase());
}
