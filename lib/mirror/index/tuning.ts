/** Thresholds that choose between paths with equal rows. Tests shrink them to reach each path. */
export interface Tuning {
  /** Up to this many candidates are fetched at once, without using the ranking. */
  few: number;
  /** The most candidates or members that one Redis call reads. */
  budget: number;
  /** The fewest users in a bucket of a ranking. */
  minBucketSize: number;
  /** From this many users at once, columns are written as bytes rather than bits. */
  bulkFrom: number;
  /** When the index outgrows its columns, one Redis call copies about this many bytes of them. */
  growthBytes: number;
  /** A search with more candidates than this is counted from a sample. */
  exactUpTo: number;
  /** From how many places in the index that sample is taken. */
  sampleRuns: number;
  /** By how many standard deviations a partition's first answer exceeds its even share of a page. */
  pageMargin: number;
}

export const DEFAULT_TUNING: Tuning = {
  few: 150,
  budget: 1200,
  minBucketSize: 16,
  bulkFrom: 24,
  growthBytes: 2_000_000,
  exactUpTo: 5000,
  sampleRuns: 16,
  pageMargin: 2,
};
