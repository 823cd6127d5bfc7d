import { setImmediate } from "node:timers/promises";
import { Unzip, UnzipInflate, unzipSync } from "fflate";
import { SaxesParser } from "saxes";
import { AppError } from "@/lib/base/errors.ts";
import { fileError } from "./errors.ts";

export const MAX_UNPACKED_BYTES = 256 * 1024 * 1024;
const MAX_PARTS = 10_000;
const MAX_XML_DEPTH = 64;
/** Deflate shrinks at most about a thousandfold, so a slice unpacks to no more than 16 MB. */
const SLICE_BYTES = 16 * 1024;

/** Tags and attributes are named without their namespace prefix. */
export interface XmlVisitor {
  open?(tag: string, attribute: (name: string) => string | undefined): void;
  text?(text: string): void;
  close?(tag: string): void;
}

function damaged(error: unknown): AppError {
  if (error instanceof AppError) return error;
  return fileError("malformed_file", "the .xlsx file is damaged; open it and save it again");
}

function checkSize(bytes: number, parts: number): void {
  if (bytes <= MAX_UNPACKED_BYTES && parts <= MAX_PARTS) return;
  const limit = `${MAX_UNPACKED_BYTES / 2 ** 20} MB in ${MAX_PARTS} parts`;
  throw fileError("file_too_large", `an .xlsx file may unpack to at most ${limit}; split it`);
}

function parserFor(visitor: XmlVisitor): SaxesParser {
  const local = (name: string): string => name.slice(name.indexOf(":") + 1);
  const parser = new SaxesParser();
  let depth = 0;
  parser.on("opentag", ({ name, attributes }) => {
    if (++depth > MAX_XML_DEPTH) throw new Error("nested too deeply");
    visitor.open?.(
      local(name),
      (wanted) =>
        attributes[wanted] ??
          Object.entries(attributes).find(([key]) => local(key) === wanted)?.[1],
    );
  });
  parser.on("text", (text) => visitor.text?.(text));
  parser.on("cdata", (text) => visitor.text?.(text));
  parser.on("closetag", ({ name }) => {
    depth--;
    visitor.close?.(local(name));
  });
  return parser;
}

/** A zip of XML parts, which are unpacked and parsed a slice at a time. Methods throw 400 or 413. */
export class XmlArchive {
  readonly #names = new Set<string>();
  #unpacked = 0;

  constructor(private readonly bytes: Uint8Array) {
    let declared = 0;
    let parts = 0;
    try {
      unzipSync(bytes, {
        filter: ({ name, originalSize }) => {
          checkSize(declared += originalSize, ++parts);
          this.#names.add(name);
          return false;
        },
      });
    } catch (error) {
      throw damaged(error);
    }
  }

  has(name: string): boolean {
    return this.#names.has(name);
  }

  /** Shows a part to the visitor, pausing after each slice. A missing part shows nothing. */
  async *walk(name: string, visitor: XmlVisitor): AsyncGenerator<void> {
    if (!this.has(name)) return;
    const parser = parserFor(visitor);
    const decoder = new TextDecoder("utf-8", { fatal: true });
    const pieces: Uint8Array[] = [];
    let finished = false;
    const unzip = new Unzip((file) => {
      if (file.name !== name) return;
      file.ondata = (error, data, last) => {
        if (error) throw error;
        pieces.push(data);
        finished = last;
      };
      file.start();
    });
    unzip.register(UnzipInflate);
    try {
      for (let at = 0; !finished; at += SLICE_BYTES) {
        if (at >= this.bytes.length) throw new Error("the part does not end");
        const end = at + SLICE_BYTES;
        unzip.push(this.bytes.subarray(at, end), end >= this.bytes.length);
        for (const piece of pieces.splice(0)) {
          // The sizes that a zip declares may be false.
          checkSize(this.#unpacked += piece.length, 1);
          parser.write(decoder.decode(piece, { stream: true }));
        }
        yield await setImmediate();
      }
      parser.close();
    } catch (error) {
      throw damaged(error);
    }
  }

  async read(name: string, visitor: XmlVisitor): Promise<void> {
    for await (const _ of this.walk(name, visitor));
  }
}
