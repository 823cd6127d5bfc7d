import { Buffer, isAscii } from "node:buffer";
import { likelierOf, looksKorean } from "./code_pages.ts";
import { fileError } from "./errors.ts";
import { peek } from "./peek.ts";

/** What a file without a byte-order mark may be declared as. */
export const ENCODINGS = ["utf-8", "cp949", "windows-1252", "gbk", "shift_jis"] as const;

export type Encoding = typeof ENCODINGS[number];

type Label = Encoding | "utf-16le" | "utf-16be";

const SAMPLE_BYTES = 64 * 1024;
const ADVICE = 'save the file as "CSV UTF-8" or .xlsx, or state its encoding';

/** How many line breaks a text holds, in any system's spelling. */
export function countBreaks(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}

function decoderFor(label: Label, fatal: boolean): TextDecoder {
  return new TextDecoder(label === "cp949" ? "euc-kr" : label, { fatal });
}

function attempt(label: Label, sample: Uint8Array, ended: boolean): string | null {
  try {
    return decoderFor(label, true).decode(sample, { stream: !ended });
  } catch {
    return null;
  }
}

function markedEncoding(start: Buffer): Label | null {
  const mark = start.toString("hex", 0, 4);
  if (mark === "fffe0000" || mark === "0000feff") {
    throw fileError("unreadable_encoding", `UTF-32 is not supported; ${ADVICE}`);
  }
  if (mark.startsWith("efbbbf")) return "utf-8";
  if (mark.startsWith("fffe")) return "utf-16le";
  if (mark.startsWith("feff")) return "utf-16be";
  // Unmarked UTF-16 shows in its ASCII, where every other byte is zero.
  const zeros = [0, 0];
  const bytes = start.subarray(0, 1024);
  bytes.forEach((byte, at) => zeros[at % 2]! += Number(byte === 0));
  const [even, odd] = zeros as [number, number];
  if (Math.abs(odd - even) * 10 <= bytes.length) return null;
  return odd > even ? "utf-16le" : "utf-16be";
}

/** Chooses for a sample that holds the file's first bytes outside ASCII. */
function guess(sample: Uint8Array, ended: boolean, firstLine: number): Label {
  const lineOf = (text: string, at: number): number => firstLine + countBreaks(text.slice(0, at));
  const utf8 = attempt("utf-8", sample, ended);
  if (utf8 !== null && !/[\u00a1-\u023f]{2}/.test(utf8)) return "utf-8";
  const cp949 = attempt("cp949", sample, ended);
  if (utf8 !== null) {
    // A few Korean names in CP949 are also valid UTF-8, as words of accented letters alone.
    const word = /(?<![\p{L}])[\u00a1-\u023f]{2,}(?![\p{L}])/u.exec(utf8);
    if (!word || cp949 === null || /[A-Za-z][가-힣]|[가-힣][a-z]/.test(cp949)) return "utf-8";
    if (!looksKorean(cp949) || /\p{sc=Han}/u.test(cp949)) return "utf-8";
    const message = `the text can be read as UTF-8 and as CP949; ${ADVICE}`;
    throw fileError("ambiguous_encoding", message, lineOf(utf8, word.index));
  }
  const raw = Buffer.from(sample).toString("latin1");
  const line = lineOf(raw, raw.search(/[^\0-\x7f]/));
  const gbk = attempt("gbk", sample, ended);
  const likelier = likelierOf(decoderFor("cp949", false).decode(sample), gbk ?? "");
  if (likelier === "gbk") {
    const message = `the text is not UTF-8, UTF-16 or CP949, and may be Chinese GBK; ${ADVICE}`;
    throw fileError("unreadable_encoding", message, line);
  }
  if (cp949 !== null && looksKorean(cp949)) {
    if (likelier === "cp949" || gbk === null) return "cp949";
    throw fileError(
      "ambiguous_encoding",
      `the text may be CP949, GBK or another code page; ${ADVICE}`,
      line,
    );
  }
  // If the start decodes well, the file has that encoding and a bad byte, which `decode` reports.
  for (const label of ["utf-8", "cp949"] as const) {
    const valid = decoderFor(label, false).decode(sample).split("\ufffd", 1)[0]!;
    if (label === "utf-8" ? /[^\0-\u07ff]{2}/.test(valid) : looksKorean(valid)) return label;
  }
  throw fileError("unreadable_encoding", `the text is not UTF-8, UTF-16 or CP949; ${ADVICE}`, line);
}

/**
 * Decodes text piece by piece: as its byte-order mark says, else as `declared`, else as UTF-8,
 * UTF-16 or CP949.
 * @throws {AppError} 400 naming the line, for bytes that are undecodable or have two readings.
 */
export async function* decode(
  bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  declared?: Encoding,
): AsyncGenerator<string> {
  const start = await peek(bytes, 1024);
  let rest = start.whole;
  let label = markedEncoding(Buffer.concat(start.head)) ?? declared;
  let line = 1;
  let endedInReturn = false;
  const counted = (text: string): string => {
    line += countBreaks(text) - Number(endedInReturn && text.startsWith("\n"));
    endedInReturn = text.endsWith("\r");
    return text;
  };

  try {
    // ASCII reads the same in every candidate, so the choice waits for the first non-ASCII byte.
    while (label === undefined) {
      const { done, value } = await start.whole.next();
      if (done) return;
      if (isAscii(value)) {
        yield counted(new TextDecoder().decode(value));
        continue;
      }
      const sample = await peek(startingWith(value, start.whole), value.length + SAMPLE_BYTES);
      label = guess(Buffer.concat(sample.head), sample.ended, line);
      rest = sample.whole;
    }

    // The strict decoder finds a fault; only the lenient one can show where it is.
    const [strict, lenient] = [decoderFor(label, true), decoderFor(label, false)];
    const read = (piece?: Uint8Array): string => {
      const text = lenient.decode(piece, { stream: piece !== undefined });
      try {
        return counted(strict.decode(piece, { stream: piece !== undefined }));
      } catch {
        counted(text.split("\ufffd", 1)[0]!);
        const message = `the text is not valid ${label!.toUpperCase()}; ${ADVICE}`;
        throw fileError("unreadable_encoding", message, line);
      }
    };
    for await (const piece of rest) yield read(piece);
    yield read();
  } finally {
    await start.whole.return(undefined);
  }
}

async function* startingWith<Item>(first: Item, rest: AsyncIterable<Item>): AsyncGenerator<Item> {
  yield first;
  yield* rest;
}
