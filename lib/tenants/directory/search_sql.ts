/**
 * lib/users/search/ as SQL expressions, which need no extension and ignore the database's locale.
 * The tables of letters are taken from that code, and one test suite checks that the two agree.
 */
import { fold } from "@/lib/users/search/fold.ts";
import { keystrokes } from "@/lib/users/search/hangul.ts";

type Replacements = (readonly [from: string, to: string])[];

/** Past this, Unicode has only tags and variation selectors that folding touches. */
const LAST_CASED = 0x1e943;
const TAGS = String.raw`\U000E0001\U000E0020-\U000E007F`;

function literal(text: string): string {
  return `E'${text.replace(/['\\]/g, "$&$&")}'`;
}

function strip(sql: string, pattern: string, by = ""): string {
  return `regexp_replace(${sql}, ${literal(pattern)}, ${literal(by)}, 'g')`;
}

function replaceAll(sql: string, replacements: Replacements): string {
  const single = replacements.filter(([, to]) => [...to].length === 1);
  const [from, to] = [0, 1].map((side) => literal(single.map((pair) => pair[side]).join("")));
  return replacements.filter((pair) => !single.includes(pair)).reduce(
    (inner, [from, to]) => `replace(${inner}, ${literal(from)}, ${literal(to)})`,
    `translate(${sql}, ${from}, ${to})`,
  );
}

function* characters(first: number, last: number): Generator<string> {
  for (let code = first; code <= last; code++) yield String.fromCodePoint(code);
}

let foldings: Replacements | undefined;

/** What folding does to each character that decomposition leaves. */
function characterFoldings(): Replacements {
  return foldings ??= characters(1, LAST_CASED)
    .filter((one) => /[\p{Cased}\p{M}\p{Cf}\p{Cc}\s]/u.test(one) && one === one.normalize("NFKD"))
    .map((one) => [one, fold(`|${one}|`).slice(1, -1)] as const)
    .filter(([from, to]) => from !== to)
    .toArray();
}

/** `fold`. Names of ASCII and Hangul, the common case, skip the slow part. */
export function foldSql(sql: string): string {
  const dropped = characterFoldings().filter(([, to]) => to === "").map(([from]) => from);
  const kept = characterFoldings().filter(([, to]) => to !== "");
  const bare = strip(`normalize(${sql}, NFKD)`, `[${dropped.join("")}${TAGS}]`);
  const plain = `case when ${sql} ~ '^[ -~가-힣]*$' then lower(${sql} collate "C") ` +
    `else normalize(${replaceAll(bare, kept)}, NFC) end`;
  return `btrim(${strip(plain, " +", " ")})`;
}

function keystrokesSql(sql: string): string {
  const keys = characters(0x1100, 0x11ff).map((jamo) => {
    const closed = `가${jamo}`.normalize();
    return [jamo, closed.length === 1 ? keystrokes(closed).slice(2) : keystrokes(jamo)] as const;
  }).filter(([from, to]) => from !== to);
  return `normalize(${replaceAll(`normalize(${sql}, NFD)`, keys.toArray())}, NFC)`;
}

/** `searchText`, of a name and a slug that are already folded. */
export function searchTextSql(name: string, slug: string): string {
  const joined = `replace(${name}, ' ', '')`;
  const initials = strip(`normalize(${strip(name, "[^가-힣]")}, NFD)`, "[^\u1100-\u1112]");
  const korean = `concat_ws(E'\\n', ${initials}, ${keystrokesSql(joined)})`;
  return `concat_ws(E'\\n', ${joined}, ${slug}, case when ${name} ~ '[가-힣]' then ${korean} end)`;
}
