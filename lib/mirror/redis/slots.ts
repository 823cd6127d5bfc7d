/** A Redis Cluster places each key in one of these slots, by the CRC-16 of its hash tag. */
export const SLOT_COUNT = 16_384;

/** A key's hash tag is the text in its first pair of braces. */
export const HASH_TAG = /^([^{]*)\{([^}]+)\}/;

export function slotOf(key: string): number {
  let crc = 0;
  for (const byte of new TextEncoder().encode(HASH_TAG.exec(key)?.[2] ?? key)) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1 ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc % SLOT_COUNT;
}
