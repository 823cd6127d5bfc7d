const parsed = new Map<string, readonly string[]>();

/** The keys that a JSON pointer (RFC 6901) follows. */
export function pointerKeys(pointer: string): readonly string[] {
  let keys = parsed.get(pointer);
  if (keys === undefined) {
    keys = pointer.split("/").slice(1).map((key) =>
      key.replaceAll("~1", "/").replaceAll("~0", "~")
    );
    parsed.set(pointer, keys);
  }
  return keys;
}

/** The value at a JSON pointer, or `undefined` where the path ends early. */
export function readPointer(root: unknown, pointer: string): unknown {
  let value = root;
  for (const key of pointerKeys(pointer)) {
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) return undefined;
    value = (value as Record<string, unknown>)[key];
  }
  return value;
}
