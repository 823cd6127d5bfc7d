// A Hangul library would do this too, but its tables are a twentieth of the list page's script budget.
const HANGUL = /[가-힣\u1100-\u11ff]/g;
const SYLLABLES = /[가-힣]/g;

/** Folding turns a jamo typed alone into its conjoining form; this maps it back. */
const TYPED_JAMO: ReadonlyMap<string, string> = new Map(
  Array.from({ length: 51 }, (_, offset) => String.fromCharCode(0x3131 + offset))
    .map((jamo) => [jamo.normalize("NFKD"), jamo]),
);

/** Letters that take two keys, each followed by those keys. */
const COMPOUNDS = "ㄳㄱㅅ ㄵㄴㅈ ㄶㄴㅎ ㄺㄹㄱ ㄻㄹㅁ ㄼㄹㅂ ㄽㄹㅅ ㄾㄹㅌ ㄿㄹㅍ ㅀㄹㅎ ㅄㅂㅅ " +
  "ㅘㅗㅏ ㅙㅗㅐ ㅚㅗㅣ ㅝㅜㅓ ㅞㅜㅔ ㅟㅜㅣ ㅢㅡㅣ";
/** In Unicode's order of final consonants. */
const FINALS = "ㄱㄲㄳㄴㄵㄶㄷㄹㄺㄻㄼㄽㄾㄿㅀㅁㅂㅄㅅㅆㅇㅈㅊㅋㅌㅍㅎ";

const knownKeys = new Map(COMPOUNDS.split(" ").map((entry) => [entry[0]!, entry.slice(1)]));

function keysOf(character: string): string {
  let keys = knownKeys.get(character);
  if (keys === undefined) {
    keys = [...character.normalize("NFD")]
      .map((jamo, at) =>
        at === 2 ? FINALS[jamo.charCodeAt(0) - 0x11a8]! : TYPED_JAMO.get(jamo) ?? jamo
      )
      .map((letter) => knownKeys.get(letter) ?? letter)
      .join("");
    knownKeys.set(character, keys);
  }
  return keys;
}

/**
 * The keys that type folded text on a two-set keyboard, as compatibility jamo: 이한 is ㅇㅣㅎㅏㄴ.
 * Whatever the input method shows on the way to a name, its keys are a prefix of the name's keys.
 */
export function keystrokes(folded: string): string {
  return folded.replace(HANGUL, keysOf);
}

/** The first consonant of each syllable, in folded form: 홍길동 gives what ㅎㄱㄷ folds to. */
export function initials(folded: string): string {
  return (folded.match(SYLLABLES) ?? []).map((syllable) => syllable.normalize("NFD")[0]).join("");
}

/** Whether a character is a vowel of `keystrokes`; the key before one starts a syllable. */
export function isVowelKey(charCode: number): boolean {
  return charCode >= 0x314f && charCode <= 0x3163;
}
