/**
 * Lets long CPU work share the process's one event loop with requests that someone waits for.
 * It really sleeps: while an immediate or a timer is due, Deno may not read its sockets for 60 turns.
 */
import { setTimeout as sleep } from "node:timers/promises";

const SLICE_MS = 4;
/** Under constant requests, paced work still gets one slice after each such pause. */
const MAX_PAUSE_MS = 25;

/** Null once the event loop has turned, so that work which waits for I/O anyway does not sleep too. */
let sliceStart: number | null = null;
let pause: Promise<void> | undefined;
let urgentRequests = 0;
let endPause: (() => void) | undefined;

function startSlice(): void {
  sliceStart = performance.now();
  sleep(0).then(() => sliceStart = null);
}

async function giveWay(): Promise<void> {
  await sleep(1);
  // A request takes dozens of turns of the event loop, so one turn between slices is too little.
  if (urgentRequests > 0) {
    const { promise, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(endPause = resolve, MAX_PAUSE_MS);
    await promise;
    clearTimeout(timer);
    // Lets the last reply be sent.
    await sleep(1);
  }
  startSlice();
  pause = undefined;
}

/** Call between small steps of long CPU work. It yields to the event loop once a slice is used up. */
export function pace(): Promise<void> | undefined {
  if (pause) return pause;
  if (sliceStart === null && urgentRequests === 0) startSlice();
  if (sliceStart !== null && performance.now() - sliceStart < SLICE_MS) return;
  return pause = giveWay();
}

/** While `work` runs, `pace` pauses until it ends, or for 25 ms at a time. */
export async function withPriority<Value>(work: () => Promise<Value>): Promise<Value> {
  urgentRequests++;
  try {
    return await work();
  } finally {
    if (--urgentRequests === 0) endPause?.();
  }
}
