/** What a search may have been meant as, judged by its text alone. For the server: es-hangul is large. */
import { convertHangulToQwerty, convertQwertyToHangul } from "es-hangul";

const MAILTO = /mailto:([^\s?<>"]+)\S*/gi;
const ADDRESS = /[^\s<>()[\]"“”‘’,;:@]+@[^\s<>()[\]"'“”‘’,;:@]+/u;
const PUNCTUATION = `"'\`“”‘’„«»「」『』<>()[\\],;:.，、。`;
const AROUND_A_WORD = new RegExp(`^(?:tel:|[${PUNCTUATION}])+|[${PUNCTUATION}]+$`, "giu");

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The first address in pasted text, or else its words without the quotes and commas around them. */
export function withoutPastedText(search: string): string {
  const text = search.replace(MAILTO, (_, address: string) => ` ${percentDecoded(address)}`);
  const words = (ADDRESS.exec(text)?.[0] ?? text).split(/\s+/);
  return words.map((word) => word.replace(AROUND_A_WORD, "")).filter(Boolean).join(" ");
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
  const text = search.normalize("NFC");
  const toHangul = (keys: string): string => keys.replace(/[a-z]+/gi, asHangul);
  const forms = [
    text.replace(/[ㄱ-ㅣ가-힣]+/g, convertHangulToQwerty),
    toHangul(text),
    // Shift doubles a consonant, but a capital may also come from Caps Lock or a phone's keyboard.
    toHangul(text.toLowerCase()),
  ];
  return [...new Set(forms)].filter((form) => form.toLowerCase() !== text.toLowerCase());
}
