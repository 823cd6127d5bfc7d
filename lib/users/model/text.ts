/** Users write their own traits, so what one identity may cost the mirror is bounded. */
const MAX_FIELD_LENGTH = 1000;

/** A field's value as text; empty unless it is a string or a number. */
export function textOf(value: unknown): string {
  if (typeof value === "number") return String(value);
  return typeof value === "string" ? value.slice(0, MAX_FIELD_LENGTH).toWellFormed() : "";
}
