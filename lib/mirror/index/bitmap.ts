import { Buffer } from "node:buffer";

/** An empty bitmap with room for the bits below `bits`. */
export function newBitmap(bits: number): Buffer {
  return Buffer.alloc(Math.ceil(bits / 8));
}

/** Numbers bits as Redis does, from the high end of each byte. A bit past the end is ignored. */
export function setBit(bitmap: Uint8Array, bit: number): void {
  bitmap[bit >>> 3]! |= 128 >>> (bit & 7);
}

export function hasBit(bitmap: Uint8Array, bit: number): boolean {
  return (bitmap[bit >>> 3]! & (128 >>> (bit & 7))) !== 0;
}

/** The ordinals that a script packed as 32-bit little-endian integers. */
export function unpackOrdinals(packed: Uint8Array): Uint32Array {
  const view = new DataView(packed.buffer, packed.byteOffset, packed.length);
  const ordinals = new Uint32Array(packed.length >>> 2);
  for (let at = 0; at < ordinals.length; at++) ordinals[at] = view.getUint32(at * 4, true);
  return ordinals;
}
