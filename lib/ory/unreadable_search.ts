const LAST_ID = (1n << 128n) - 1n;
/** Well under the usual distance between random ids, even among a hundred million of them. */
const FIRST_STEP = 1n << 96n;
const GAP_SAMPLES = 64n;

/**
 * Finds the id of the unreadable identity that follows `after`, in about 200 probes.
 *
 * Kratos does not name the identity that fails a page, but it takes any UUID as a page token. A
 * one-row page fails for each token below that id and succeeds at the id itself, so bisection finds
 * it. Unreadable neighbours look like one identity, and the last of them is returned. A readable
 * identity between two unreadable ones is found by sampling, which misses it only if its distance
 * from the first is under 1/64 of the whole gap.
 *
 * @param isBlocked Whether the one-row page after a token fails. It must hold for `after`.
 */
export async function findUnreadable(
  after: string | null,
  isBlocked: (token: string) => Promise<boolean>,
): Promise<string> {
  const start = after === null ? 0n : BigInt(`0x${after.replaceAll("-", "")}`);
  const blocked = (token: bigint): Promise<boolean> => isBlocked(toUuid(token));

  let low = start;
  let high = LAST_ID;
  for (let step = FIRST_STEP; start + step < LAST_ID; step *= 2n) {
    if (!await blocked(start + step)) {
      high = start + step;
      break;
    }
    low = start + step;
  }

  for (;;) {
    while (high - low > 1n) {
      const middle = (low + high) / 2n;
      if (await blocked(middle)) low = middle;
      else high = middle;
    }
    const found = high;
    low = start;
    for (let sample = 1n; sample < GAP_SAMPLES && high === found; sample++) {
      const token = start + (found - start) * sample / GAP_SAMPLES;
      if (token === low) continue;
      if (await blocked(token)) low = token;
      else high = token;
    }
    if (high === found) return toUuid(found);
  }
}

function toUuid(value: bigint): string {
  return value.toString(16).padStart(32, "0").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}
