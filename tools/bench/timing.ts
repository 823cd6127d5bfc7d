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

/**
 * The median of 3 to 41 runs, as many as fit in the budget, after one run to warm up. Work that takes
 * over a second, on data that is already in memory, is run once.
 */
export async function medianMs(work: () => Promise<unknown>, budgetMs = 300): Promise<number> {
  const { ms: first } = await timed(work);
  if (first > 1000) return first;
  const times: number[] = [];
  const end = performance.now() + budgetMs;
  while (times.length < 3 || times.length < 41 && performance.now() < end) {
    times.push((await timed(work)).ms);
  }
  return quantile(times, 0.5);
}
