/** Redis did not answer, or refused: it is down, loading, read-only or out of memory. */
export class RedisUnavailable extends Error {
  override name = "RedisUnavailable";
}

/** An index lacks a key, or has been replaced by another since the caller read the state. */
export class IndexLost extends Error {
  override name = "IndexLost";
}

/** Another instance is now the syncer. */
export class LeaseLost extends Error {
  override name = "LeaseLost";
}

/** A query named a set of tenants whose members are not cached. The message is its position. */
export class ScopeNotCached extends Error {
  override name = "ScopeNotCached";
}

/** The serving index is of format 1, which has no columns for this filter. */
export class FilterNotIndexed extends Error {
  override name = "FilterNotIndexed";
}

/** The index lists users whose summaries are not there. */
export class SummariesLost extends Error {
  override name = "SummariesLost";

  constructor(readonly ids: string[]) {
    super(`Redis has lost ${ids.length} summaries`);
  }
}
