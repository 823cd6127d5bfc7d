import { join } from "node:path";
import type { BucketStore, Scratch } from "@/lib/comparisons/shared/buckets.ts";

const BUFFER_BYTES = 32 * 1024;

/** Buckets of JSON in a private temporary folder, which is removed when the process exits. */
export function diskScratch(): Scratch {
  const folder = Deno.makeTempDirSync({ prefix: "roster-drift-" });
  addEventListener("unload", () => Deno.removeSync(folder, { recursive: true }));
  let stores = 0;
  return { width: 128, open: () => diskStore(join(folder, String(stores++))) };
}

function diskStore<Item>(prefix: string): BucketStore<Item> {
  // Bytes rather than strings, which would outlive the young generation and swell the heap.
  const buffers = new Map<number, { bytes: Uint8Array; used: number }>();
  const spilled = new Set<number>();
  const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

  function spill(bucket: number, bytes: Uint8Array): void {
    Deno.writeFileSync(`${prefix}-${bucket}`, bytes, { append: true });
    spilled.add(bucket);
  }

  return {
    add(bucket, item): void {
      const line = `${JSON.stringify(item)},`;
      let buffer = buffers.get(bucket);
      if (!buffer) buffers.set(bucket, buffer = { bytes: new Uint8Array(BUFFER_BYTES), used: 0 });
      const { read, written } = encoder.encodeInto(line, buffer.bytes.subarray(buffer.used));
      if (read === line.length) return void (buffer.used += written);
      spill(bucket, buffer.bytes.subarray(0, buffer.used));
      spill(bucket, encoder.encode(line));
      buffer.used = 0;
    },
    take(bucket): Item[] {
      const buffer = buffers.get(bucket);
      buffers.delete(bucket);
      let text = decoder.decode(buffer?.bytes.subarray(0, buffer.used));
      if (spilled.delete(bucket)) {
        text = Deno.readTextFileSync(`${prefix}-${bucket}`) + text;
        Deno.removeSync(`${prefix}-${bucket}`);
      }
      return JSON.parse(`[${text.slice(0, -1)}]`);
    },
  };
}
