/**
 * Lets long CPU work share the process's one event loop with requests that someone waits for.
 * It yields to a timer: with `setImmediate`, Deno reads its sockets only about every 60th turn.
 */
import { setTimeout as sleep } from "node:timers/promises";

const SLICE_MS = 2;
/** Under constant requests, paced work still gets one slice after each such pause. */
const MAX_PAUSE_MS = 15;

/** Null once the event loop has turned. The timer is set at the start, so that it is due at the end. */
let slice: { start: number; turned: Promise<unknown> } | null = null;
let pause: Promise<void> | undefined;
let urgentRequests = 0;
let endPause: (() => void) | undefined;

function startSlice(): void {
  slice = { start: performance.now(), turned: sleep(0).then(() => slice = null) };
}

async function giveWay(): Promise<void> {
  await slice?.turned;
  // A request takes dozens of turns of the event loop, so one turn between slices is too little.
  if (urgentRequests > 0) {
    const { promise, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(endPause = resolve, MAX_PAUSE_MS);
    await promise;
    clearTimeout(timer);
    // Lets the last reply be sent.
    await sleep(0);
  }
  startSlice();
  pause = undefined;
}

/** Call between small steps of long CPU work. It yields to the event loop once a slice is used up. */
export function pace(): Promise<void> | undefined {
  if (pause) return pause;
  if (!slice && urgentRequests === 0) startSlice();
  if (slice && performance.now() - slice.start < SLICE_MS) return;
  return pause = giveWay();
}

/** While `work` runs, `pace` pauses until it ends, or for 15 ms at a time. */
export async function withPriority<Value>(work: () => Promise<Value>): Promise<Value> {
  urgentRequests++;
  try {
    return await work();
  } finally {
    if (--urgentRequests === 0) endPause?.();
  }
}
