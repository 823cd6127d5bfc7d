import { isFilled, type MirrorState } from "../state.ts";

const MEND_AFTER_MS = 30_000;
const REFILL_AFTER_MS = 2000;
const MAX_REFILL_AFTER_MS = 30_000;

/** The pause after a failed sync. It doubles with each, so that a struggling Kratos gets rest. */
function pauseAfterFailure(state: MirrorState): number {
  const doubling = 2 ** (state.failures - 1);
  if (isFilled(state)) return MEND_AFTER_MS * doubling;
  return Math.min(REFILL_AFTER_MS * doubling, MAX_REFILL_AFTER_MS);
}

/** Whether a sync should start now. Every instance judges alike, from the state in Redis. */
export function isSyncDue(state: MirrorState, intervalMs: number): boolean {
  if (state.syncing) return false;
  const rested = state.now - state.attemptedAt;
  // Syncing would replace a later release's index, so it waits until that release is plainly gone.
  if (state.superseded) return rested >= 2 * intervalMs;
  if (state.requested || rested >= intervalMs) return true;
  if (state.failures > 0) return rested >= pauseAfterFailure(state);
  if (state.checkpoint !== null || !isFilled(state)) return true;
  if (state.now - Date.parse(state.published.refreshedAt ?? "") >= intervalMs) return true;
  return state.doubt !== null && state.now - state.doubt.since >= MEND_AFTER_MS;
}
