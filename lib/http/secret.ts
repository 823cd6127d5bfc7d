import { createHash, timingSafeEqual } from "node:crypto";

/** Compares in constant time. Nothing matches a secret that is not set. */
export function matchesSecret(given: string | null, secret: string | null): boolean {
  if (given === null || secret === null) return false;
  const hash = (text: string): Uint8Array => createHash("sha256").update(text).digest();
  return timingSafeEqual(hash(given), hash(secret));
}
