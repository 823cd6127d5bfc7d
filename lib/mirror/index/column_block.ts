import { Buffer } from "node:buffer";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { hasBit, setBit } from "./bitmap.ts";
import { COLUMN_COUNT, idColumns, statusColumn, visitTextColumns } from "./columns.ts";
import type { Index } from "./index.ts";
import { prefixColumnsOf } from "./prefix_columns.ts";
import type { Tuning } from "./tuning.ts";
import { valueColumnsOf } from "./value_columns.ts";

const COLUMNS_PER_CALL = 96;

/** A column, and its bits for the ordinals of a block. */
type Strip = [column: number | string, bits: Uint8Array];

/** The bits of consecutive ordinals in every column, gathered in the app and written in few calls. */
export class ColumnBlock {
  readonly #width: number;
  readonly #bits: Uint8Array;
  readonly #used = new Uint8Array(COLUMN_COUNT);
  readonly #values = new Map<string, Uint8Array>();

  constructor(private readonly ordinals: number) {
    this.#width = Math.ceil(ordinals / 8);
    this.#bits = new Uint8Array(COLUMN_COUNT * this.#width);
  }

  add(offset: number, user: UserSummary, text: string): void {
    const [bits, used, stride] = [this.#bits, this.#used, this.#width * 8];
    const mark = (column: number): void => {
      setBit(bits, column * stride + offset);
      used[column] = 1;
    };
    visitTextColumns(text, mark);
    idColumns(user.id).forEach(mark);
    mark(statusColumn(user.status));
    for (const column of valueColumnsOf(user).concat(prefixColumnsOf(text))) {
      if (!this.#values.has(column)) this.#values.set(column, new Uint8Array(this.#width));
      setBit(this.#values.get(column)!, offset);
    }
  }

  /** Writes whole bytes if the ordinals, which start at `first`, were reserved `aligned`. */
  async write(index: Index, first: number, aligned: boolean, tuning: Tuning): Promise<void> {
    const offsets = Array.from({ length: this.ordinals }, (_, offset) => offset);
    const setIn = (bits: Uint8Array): number[] => offsets.filter((at) => hasBit(bits, at));
    const writeStrips = async (strips: Strip[], values: boolean): Promise<void> => {
      const args = { first, values, growthBytes: tuning.growthBytes };
      for (let done = 0; done < strips.length;) {
        const some = strips.slice(done, done + COLUMNS_PER_CALL);
        const keys = index.keyList();
        keys.add(...some.map(([column]) => index.keys.column(column)));
        const bits = some.map(([, bits]) => bits);
        const call = aligned
          ? { args, values: [Buffer.concat(bits)] }
          : { args: { ...args, offsets: bits.map(setIn) } };
        done += await index.write<number>("write_columns", keys, call);
      }
    };

    const numbered = [...this.#used.keys()].filter((column) => this.#used[column]).map((
      column,
    ): Strip => [column, this.#bits.subarray(column * this.#width, (column + 1) * this.#width)]);
    await writeStrips(numbered, false);
    if (index.format >= 2) await writeStrips([...this.#values], true);
  }
}
