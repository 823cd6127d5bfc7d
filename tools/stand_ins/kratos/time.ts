let lastMicros = 0;

/** A time as Kratos writes it: UTC, to the microsecond, with trailing zeros trimmed. */
export function kratosTime(micros: number): string {
  const seconds = new Date(Math.floor(micros / 1e6) * 1000).toISOString().slice(0, 19);
  const fraction = String(micros % 1e6).padStart(6, "0").replace(/0+$/, "");
  return fraction ? `${seconds}.${fraction}Z` : `${seconds}Z`;
}

/** The present, or a time after it. The present is later on every call. */
export function now(plusSeconds = 0): string {
  lastMicros = Math.max(lastMicros + 1, Date.now() * 1000 + Math.floor(Math.random() * 1000));
  return kratosTime(lastMicros + plusSeconds * 1e6);
}
