import { setImmediate as breathe } from "node:timers/promises";

/** Numbered lists of JSON values. */
export interface PileStore<Item> {
  add(pile: number, item: Item): void;
  /** Empties a pile and returns what it held. */
  take(pile: number): Item[];
}

/** Where a comparison keeps records meanwhile. It works on one pile in `width` at a time. */
export interface Scratch {
  width: number;
  open<Item>(): PileStore<Item>;
}

export const IN_MEMORY: Scratch = {
  width: 16,
  open<Item>(): PileStore<Item> {
    const piles: Item[][] = [];
    return {
      add: (pile, item) => (piles[pile] ??= []).push(item),
      take: (pile) => piles[pile]?.splice(0) ?? [],
    };
  },
};

/** FNV-1a. */
function hash(key: string): number {
  let value = 0x811c9dc5;
  for (let i = 0; i < key.length; i++) value = Math.imul(value ^ key.charCodeAt(i), 0x01000193);
  return value >>> 8;
}

/** Spreads records so that equal keys, in any `Piles` of one scratch, get the same pile number. */
export class Piles<Item> {
  readonly #store: PileStore<Item>;

  constructor(private readonly scratch: Scratch) {
    this.#store = scratch.open();
  }

  add(key: string, item: Item): void {
    this.#store.add(hash(key) % this.scratch.width, item);
  }

  take(pile: number): Item[] {
    return this.#store.take(pile);
  }
}

/** Each pile's number, letting requests and signals be served in between. */
export async function* pileNumbers(scratch: Scratch): AsyncGenerator<number> {
  for (let pile = 0; pile < scratch.width; pile++) {
    await breathe();
    yield pile;
  }
}
