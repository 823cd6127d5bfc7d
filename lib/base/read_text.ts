const MAX_BYTES = 32 * 1024 * 1024;

/**
 * Reads a text file as editors save it: UTF-8 with or without a byte-order mark, or marked UTF-16.
 * @throws {Error} whose message says what is wrong with the file.
 */
export function readTextFile(path: string): string {
  if (Deno.statSync(path).size > MAX_BYTES) throw new Error("the file is larger than 32 MB");
  const bytes = Deno.readFileSync(path);
  const mark = (bytes[0] ?? 0) << 8 | (bytes[1] ?? 0);
  const encoding = mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error(`the file is not valid ${encoding.toUpperCase()}; save it as UTF-8`);
  }
}
