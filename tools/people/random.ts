/** Scrambles 32 bits. No two inputs give the same output. */
export function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return (bits ^ (bits >>> 15)) >>> 0;
}

/** Repeats each item by its weight, so that a uniform pick from the result is a weighted one. */
export function weighted<T>(entries: readonly (readonly [T, number])[]): T[] {
  return entries.flatMap(([item, weight]) => Array<T>(weight).fill(item));
}

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

function hex16(bits: number): string {
  return HEX[(bits >>> 8) & 255]! + HEX[bits & 255]!;
}

/** The random numbers for one item, which depend on no other item's. */
export class Random {
  readonly #key: number;
  #counter: number;

  /** `stream` separates the uses that are made of one seed and index. */
  constructor(seed: number, stream: number, index: number) {
    this.#counter = scramble(scramble(seed) + stream);
    this.#key = scramble(this.#counter + index);
  }

  /** A number from 0 up to, but not including, 1. */
  next(): number {
    return this.#bits() / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.next() * limit);
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }

  digits(length: number): string {
    return String(this.below(10 ** length)).padStart(length, "0");
  }

  /** A version 4 UUID whose first 32 bits differ for each index of one seed and stream. */
  uuid(): string {
    const [a, b, c, d] = [this.#key, this.#bits(), this.#bits(), this.#bits()];
    return `${hex16(a >>> 16)}${hex16(a)}-${hex16(b >>> 16)}-${hex16(b & 0xfff | 0x4000)}-` +
      `${hex16(c >>> 16 & 0x3fff | 0x8000)}-${hex16(c)}${hex16(d >>> 16)}${hex16(d)}`;
  }

  #bits(): number {
    this.#counter = (this.#counter + 0x9e3779b9) | 0;
    return scramble(this.#key ^ scramble(this.#counter));
  }
}
