/** The value below which a share of the values lie. */
export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) =>
    a - b
  )[Math.min(values.length - 1, Math.floor(values.length * share))]!;
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export async function timed<Value>(
  work: () => Promise<Value>,
): Promise<{ ms: number; value: Value }> {
  const began = performance.now();
  const value = await work();
  return { ms: performance.now() - began, value };
}

/** The median of 3 to 41 runs, as many as fit in 300 ms, after one run to warm up. */
export async function medianMs(work: () => Promise<unknown>): Promise<number> {
  await work();
  const times: number[] = [];
  for (
    const end = performance.now() + 300;
    times.length < 3 || times.length < 41 && performance.now() < end;
  ) {
    times.push((await timed(work)).ms);
  }
  return quantile(times, 0.5);
}
