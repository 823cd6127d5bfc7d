import { join } from "node:path";
import type { PileStore, Scratch } from "@/lib/comparisons/shared/piles.ts";

const BUFFER_BYTES = 32 * 1024;

/** Piles of JSON in a private temporary folder, which is removed when the process exits. */
export function diskScratch(): Scratch {
  const folder = Deno.makeTempDirSync({ prefix: "roster-drift-" });
  addEventListener("unload", () => Deno.removeSync(folder, { recursive: true }));
  let stores = 0;
  return { width: 128, open: () => diskStore(join(folder, String(stores++))) };
}

function diskStore<Item>(prefix: string): PileStore<Item> {
  // Bytes rather than strings, which would outlive the young generation and swell the heap.
  const buffers = new Map<number, { bytes: Uint8Array; used: number }>();
  const spilled = new Set<number>();
  const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

  function spill(pile: number, bytes: Uint8Array): void {
    Deno.writeFileSync(`${prefix}-${pile}`, bytes, { append: true });
    spilled.add(pile);
  }

  return {
    add(pile, item): void {
      const line = `${JSON.stringify(item)},`;
      let buffer = buffers.get(pile);
      if (!buffer) buffers.set(pile, buffer = { bytes: new Uint8Array(BUFFER_BYTES), used: 0 });
      const { read, written } = encoder.encodeInto(line, buffer.bytes.subarray(buffer.used));
      if (read === line.length) return void (buffer.used += written);
      spill(pile, buffer.bytes.subarray(0, buffer.used));
      spill(pile, encoder.encode(line));
      buffer.used = 0;
    },
    take(pile): Item[] {
      const buffer = buffers.get(pile);
      buffers.delete(pile);
      let text = decoder.decode(buffer?.bytes.subarray(0, buffer.used));
      if (spilled.delete(pile)) {
        text = Deno.readTextFileSync(`${prefix}-${pile}`) + text;
        Deno.removeSync(`${prefix}-${pile}`);
      }
      return JSON.parse(`[${text.slice(0, -1)}]`);
    },
  };
}
