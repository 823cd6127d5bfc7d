import { crc32 } from "node:zlib";
import type { Services } from "@/lib/app/services.ts";
import { pace } from "@/lib/base/pace.ts";
import { identifiersOf } from "@/lib/users/model/summary.ts";

const MIN_ROWS = 500;
/** Kratos lists about ten identities in the time that it takes to look one up. */
const MAX_IDENTITIES_PER_ROW = 5;
const MAX_IDENTITIES = 200_000;

/** A checksum takes less memory than the text, and a false match only costs a look-up. */
function keyOf(identifier: string): number {
  return crc32(identifier.trim().toLowerCase()) >>> 2;
}

/**
 * Reads every identifier in Kratos once, so that a dry run looks up only those that may be in use.
 * Null where looking up each row is faster, or where an identity cannot be read.
 * @throws {AppError} 503
 */
export async function readIdentifiersInUse(
  { kratos, schemas }: Services,
  rows: number,
): Promise<((identifier: string) => boolean) | null> {
  const limit = Math.min(MAX_IDENTITIES_PER_ROW * rows, MAX_IDENTITIES);
  if (rows < MIN_ROWS || await kratos.count() > limit) return null;
  const keys = new Set<number>();
  let after: string | null = null;
  do {
    const { identities, unreadable, next } = await kratos.page(after);
    if (unreadable.length > 0) return null;
    const known = await schemas.load(identities);
    for (const identity of identities) {
      const credentials = Object.values(identity.credentials ?? {});
      const signIn = credentials.flatMap(({ identifiers }) => identifiers);
      for (const text of [...signIn, ...identifiersOf(known.summarize(identity))]) {
        keys.add(keyOf(text));
      }
      await pace();
    }
    after = next;
  } while (after !== null);
  return (identifier) => keys.has(keyOf(identifier));
}
