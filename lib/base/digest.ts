import { createHash } from "node:crypto";

/** A short, stable name for any JSON value: 96 bits of its SHA-256. */
export function digest(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("base64url").slice(0, 16);
}
