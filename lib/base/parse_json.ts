// Parses JSON without losing digits. Every page loads this, but few need the rest of json.ts.

export type JsonObject = Record<string, unknown>;

/**
 * A JSON number that JavaScript would write back differently, such as `12345678901234567891` or
 * `1.10`. `String` and `JSON.stringify` give its text. It cannot be an island's prop.
 */
export class ExactNumber {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }

  /** Throws in a browser that lacks `JSON.rawJSON`, which is better than sending other digits. */
  toJSON(): unknown {
    return (JSON as JSON & { rawJSON(text: string): unknown }).rawJSON(this.text);
  }
}

/** The number that a text spells in JSON's syntax, with every digit; null for any other text. */
export function numberFrom(text: string): number | ExactNumber | null {
  if (!/^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i.test(text)) return null;
  return String(Number(text)) === text ? Number(text) : new ExactNumber(text);
}

/** Finds every number, and also digits in a string that only look like one. */
const POSSIBLE_NUMBER = /(?:^|"\s*:|[,[])\s*(-?\d[\d.eE+-]*)/g;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|(-?\d[\d.eE+-]*)/g;

/** `JSON.parse`, except that a number which it would change becomes an `ExactNumber`. */
export function parseJson(text: string): unknown {
  const root = { value: JSON.parse(text) };
  const isLossy = [...text.matchAll(POSSIBLE_NUMBER)]
    .some(([, digits]) => numberFrom(digits!) instanceof ExactNumber);
  if (!isLossy) return root.value;

  // A second copy with its numbers quoted supplies their text. The walk uses no recursion, because
  // users choose how deeply their traits nest.
  const quoted = text.replace(STRING_OR_NUMBER, (token, digits) => digits ? `"${digits}"` : token);
  const pending: [JsonObject, JsonObject][] = [[root, { value: JSON.parse(quoted) }]];
  for (const [values, texts] of pending) {
    for (const [key, value] of Object.entries(values)) {
      if (typeof value === "number") values[key] = numberFrom(texts[key] as string);
      else if (typeof value === "object" && value !== null) {
        pending.push([value as JsonObject, texts[key] as JsonObject]);
      }
    }
  }
  return root.value;
}
