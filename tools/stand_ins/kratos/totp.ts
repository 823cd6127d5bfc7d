import { createHmac, randomBytes } from "node:crypto";

const BASE32 = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
const PERIOD_MS = 30_000;

/** A random secret for an authenticator app, in base 32. */
export function newTotpSecret(): string {
  return Array.from(randomBytes(32), (byte) => BASE32[byte % 32]).join("");
}

/** The six digits that an authenticator app shows for a base 32 secret (RFC 6238). */
export function totpCode(secret: string, time = Date.now()): string {
  const bits = [...secret].map((digit) => BASE32.indexOf(digit).toString(2).padStart(5, "0"));
  const key = Uint8Array.from(bits.join("").match(/.{8}/g) ?? [], (byte) => parseInt(byte, 2));
  const counter = new DataView(new ArrayBuffer(8));
  counter.setUint32(4, Math.floor(time / PERIOD_MS));
  const digest = createHmac("sha1", key).update(new Uint8Array(counter.buffer)).digest();
  return String((digest.readUInt32BE(digest[19]! & 15) & 0x7fffffff) % 1e6).padStart(6, "0");
}

/** Whether a code is right for now, or for one period either side, as Kratos allows. */
export function isTotpValid(secret: string, code: unknown): boolean {
  return [-1, 0, 1].some((step) => totpCode(secret, Date.now() + step * PERIOD_MS) === code);
}
