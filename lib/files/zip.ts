import { Unzip, UnzipInflate, unzipSync } from "fflate";
import { SaxesParser } from "saxes";
import { AppError } from "@/lib/base/errors.ts";
import { pace } from "@/lib/base/pace.ts";
import { fileError } from "./errors.ts";
import { MAX_ROW_BYTES } from "./header.ts";

export const MAX_UNPACKED_BYTES = 256 * 1024 * 1024;
const MAX_PARTS = 10_000;
const MAX_XML_DEPTH = 64;
/** Deflate shrinks at most about a thousandfold, so a slice unpacks to no more than 2 MB. */
const PACKED_SLICE_BYTES = 2 * 1024;
const TEXT_SLICE_BYTES = 4 * 1024;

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

export function cellTooLong(line?: number): AppError {
  const message = "a cell is longer than the 32,767 characters that Excel allows; shorten it";
  return fileError("cell_too_long", message, line);
}

function parserFor(visitor: XmlVisitor, onTag: () => void): SaxesParser {
  const local = (name: string): string => name.slice(name.indexOf(":") + 1);
  const parser = new SaxesParser();
  let depth = 0;
  parser.on("opentag", ({ name, attributes }) => {
    onTag();
    if (++depth > MAX_XML_DEPTH) throw new Error("nested too deeply");
    visitor.open?.(local(name), (wanted) => {
      if (wanted in attributes) return attributes[wanted];
      for (const key in attributes) if (local(key) === wanted) return attributes[key];
    });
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
  /** The unpacked size that each part declares. */
  readonly #sizes = new Map<string, number>();

  constructor(private readonly bytes: Uint8Array) {
    let total = 0;
    let parts = 0;
    try {
      unzipSync(bytes, {
        filter: ({ name, originalSize }) => {
          this.#sizes.set(name, originalSize);
          if ((total += originalSize) <= MAX_UNPACKED_BYTES && ++parts <= MAX_PARTS) return false;
          const limit = `${MAX_UNPACKED_BYTES / 2 ** 20} MB in ${MAX_PARTS} parts`;
          const message = `an .xlsx file may unpack to at most ${limit}; split it`;
          throw fileError("file_too_large", message);
        },
      });
    } catch (error) {
      throw damaged(error);
    }
  }

  has(name: string): boolean {
    return this.#sizes.has(name);
  }

  /** A part's text, in short slices. A missing part has none. */
  async *text(name: string): AsyncGenerator<string> {
    let remaining = this.#sizes.get(name);
    if (remaining === undefined) return;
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
      for (let at = 0; !finished; at += PACKED_SLICE_BYTES) {
        if (at >= this.bytes.length) throw new Error("the part does not end");
        const end = at + PACKED_SLICE_BYTES;
        unzip.push(this.bytes.subarray(at, end), end >= this.bytes.length);
        for (const piece of pieces.splice(0)) {
          if ((remaining -= piece.length) < 0) throw new Error("the declared size is false");
          for (let start = 0; start < piece.length; start += TEXT_SLICE_BYTES) {
            yield decoder.decode(piece.subarray(start, start + TEXT_SLICE_BYTES), { stream: true });
            await pace();
          }
        }
        await pace();
      }
    } catch (error) {
      throw damaged(error);
    }
  }

  /** Shows a part to the visitor, pausing after each slice. */
  async *walk(name: string, visitor: XmlVisitor): AsyncGenerator<void> {
    if (!this.has(name)) return;
    // The parser holds on to everything since the last tag.
    let sinceTag = 0;
    const parser = parserFor(visitor, () => sinceTag = 0);
    try {
      for await (const slice of this.text(name)) {
        if ((sinceTag += slice.length) > MAX_ROW_BYTES) throw cellTooLong();
        parser.write(slice);
        yield;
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
