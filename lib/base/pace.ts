/** Lets long CPU work share the process's one event loop with requests that someone waits for. */
import { setImmediate, setTimeout as sleep } from "node:timers/promises";

const SLICE_MS = 1;
/** A request takes dozens of turns of the event loop, so one turn between slices is too little. */
const PAUSE_FOR_REQUESTS_MS = 8;

let sliceStart = 0;
let pause: Promise<void> | null = null;
let urgentRequests = 0;

/** Call between small steps of long CPU work. It yields to the event loop once a slice is used up. */
export function pace(): Promise<void> | undefined {
  if (performance.now() - sliceStart < SLICE_MS) return;
  return pause ??= (urgentRequests > 0 ? sleep(PAUSE_FOR_REQUESTS_MS) : setImmediate()).then(() => {
    sliceStart = performance.now();
    pause = null;
  });
}

/** While `work` runs, `pace` pauses for longer. */
export async function withPriority<Value>(work: () => Promise<Value>): Promise<Value> {
  urgentRequests++;
  try {
    return await work();
  } finally {
    urgentRequests--;
  }
}
