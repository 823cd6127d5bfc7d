import type { Layout } from "../layout.ts";
import { isFilled, type MirrorState } from "../state.ts";

/** How soon a sync follows trouble, if the interval is longer: soon, but not in a tight loop. */
const MEND_AFTER_MS = 30_000;
const REFILL_AFTER_MS = 3000;

/** Whether a sync should start now. Every instance judges alike, from the state in Redis. */
export function isSyncDue(state: MirrorState, layout: Layout, intervalMs: number): boolean {
  if (state.syncing) return false;
  if (state.requested || state.checkpoint !== null) return true;
  const rested = state.now - state.attemptedAt;
  if (rested >= intervalMs) return true;
  if (!isFilled(state)) return state.published.error === null || rested >= REFILL_AFTER_MS;
  if (state.published.status === "failed" || !layout.fits(state.serving)) {
    return rested >= MEND_AFTER_MS;
  }
  return state.doubt !== null && state.now - state.doubt.since >= MEND_AFTER_MS;
}
