import { setImmediate } from "node:timers/promises";

/** A request takes about ten turns of the event loop, and waits this long at each of them. */
const SLICE_MS = 1;

let sliceStart = 0;

/** Call between small steps of long CPU work. It yields to the event loop once a slice is used up. */
export async function pace(): Promise<void> {
  if (performance.now() - sliceStart < SLICE_MS) return;
  await setImmediate();
  sliceStart = performance.now();
}
