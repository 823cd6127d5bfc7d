import { Buffer } from "node:buffer";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { hasBit, setBit } from "./bitmap.ts";
import { COLUMN_COUNT, idColumns, statusColumn, visitTextColumns } from "./columns.ts";
import type { Index } from "./index.ts";
import type { Tuning } from "./tuning.ts";

const COLUMNS_PER_CALL = 96;

/** The bits of consecutive ordinals in every column, gathered in the app and written in few calls. */
export class ColumnBlock {
  readonly #width: number;
  readonly #bits: Uint8Array;
  readonly #used = new Uint8Array(COLUMN_COUNT);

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
  }

  /** Writes whole bytes if the ordinals, which start at `first`, were reserved `aligned`. */
  async write(index: Index, first: number, aligned: boolean, tuning: Tuning): Promise<void> {
    const used = [...this.#used.keys()].filter((column) => this.#used[column]);
    const offsets = Array.from({ length: this.ordinals }, (_, offset) => offset);
    const setIn = (strip: Uint8Array): number[] => offsets.filter((at) => hasBit(strip, at));
    const args = { first, growthBytes: tuning.growthBytes };
    for (let done = 0; done < used.length;) {
      const columns = used.slice(done, done + COLUMNS_PER_CALL);
      const keys = index.keyList();
      keys.add(...columns.map((column) => index.keys.column(column)));
      const strips = columns.map((column) =>
        this.#bits.subarray(column * this.#width, (column + 1) * this.#width)
      );
      const call = aligned
        ? { args, values: [Buffer.concat(strips)] }
        : { args: { ...args, offsets: strips.map(setIn) } };
      done += await index.write<number>("write_columns", keys, call);
    }
  }
}
