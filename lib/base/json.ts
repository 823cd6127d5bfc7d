// Browsers load this file too, so it imports no package.
import { ExactNumber, type JsonObject, numberFrom } from "./parse_json.ts";

export { ExactNumber, numberFrom, parseJson } from "./parse_json.ts";

export function isNumber(value: unknown): value is number | ExactNumber {
  return typeof value === "number" || value instanceof ExactNumber;
}

/** Like `numberFrom`, but also reads what people type: `+5`, `007`, `.5` and `5.`. */
export function typedNumber(text: string): number | ExactNumber | null {
  const [, sign, whole, rest] = /^(?:\+|(-))?(?=\.?\d)0*(\d*)(.*?)\.?$/s.exec(text.trim()) ?? [];
  return rest === undefined ? null : numberFrom(`${sign ?? ""}${whole || "0"}${rest}`);
}

/** A copy with each `ExactNumber` replaced, by default with the nearest double. Never store it. */
export function withDoubles<Value>(
  value: Value,
  replace: (text: string) => unknown = Number,
): Value {
  const copy = (one: unknown): unknown => {
    if (one instanceof ExactNumber) return replace(one.text);
    if (Array.isArray(one)) return one.map(copy);
    if (!isObject(one)) return one;
    return Object.fromEntries(Object.entries(one).map(([key, member]) => [key, copy(member)]));
  };
  return copy(value) as Value;
}

/** Whether two JSON values are the same, whatever the order of their keys. */
export function isSameJson(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (isNumber(a) && isNumber(b)) return String(a) === String(b);
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, at) => isSameJson(item, b[at]));
  }
  return isObject(a) && isObject(b) &&
    Object.keys({ ...a, ...b }).every((key) => isSameJson(member(a, key), member(b, key)));
}

const MAX_CACHED_POINTERS = 1000;
const parsed = new Map<string, readonly string[]>();

/** The keys that a JSON pointer (RFC 6901) follows. */
export function pointerKeys(pointer: string): readonly string[] {
  let keys = parsed.get(pointer);
  if (keys === undefined) {
    keys = pointer.split("/").slice(1).map((key) =>
      key.replaceAll("~1", "/").replaceAll("~0", "~")
    );
    // Requests supply pointers too, so the cache is bounded.
    if (parsed.size === MAX_CACHED_POINTERS) parsed.clear();
    parsed.set(pointer, keys);
  }
  return keys;
}

/** The value at a JSON pointer, or `undefined` where the path ends early. */
export function readPointer(root: unknown, pointer: string): unknown {
  let value = root;
  for (const key of pointerKeys(pointer)) {
    if (!(isObject(value) || Array.isArray(value)) || !Object.hasOwn(value, key)) return undefined;
    value = (value as Record<string, unknown>)[key];
  }
  return value;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !isNumber(value);
}

function member(parent: unknown, key: string): unknown {
  return isObject(parent) && Object.hasOwn(parent, key) ? parent[key] : undefined;
}

/** A value cannot be stored at a pointer without replacing a parent that is no object. */
export class BlockedPointerError extends Error {
  override name = "BlockedPointerError";
}

function withKeys(parent: unknown, [key, ...rest]: readonly string[], value: unknown): unknown {
  if (key === undefined) return value;
  if (/^\d+$/.test(key) && (Array.isArray(parent) || (parent === undefined && key === "0"))) {
    const items: unknown[] = parent ?? [];
    const item = withKeys(items[Number(key)], rest, value);
    return items.toSpliced(Number(key), 1, ...item === undefined ? [] : [item]);
  }
  const child = withKeys(member(parent, key), rest, value);
  if (child !== undefined) {
    if (isObject(parent ?? {})) return { ...parent as JsonObject, [key]: child };
    throw new BlockedPointerError(`the value that would hold "${key}" is not an object`);
  }
  if (!isObject(parent)) return parent;
  return Object.fromEntries(Object.entries(parent).filter(([name]) => name !== key));
}

/**
 * A copy with `value` at a JSON pointer, and any missing parents. `undefined` removes.
 * @throws {BlockedPointerError}
 */
export function withValue<Root>(root: Root, pointer: string, value: unknown): Root {
  return withKeys(root, pointerKeys(pointer), value) as Root;
}

/** A copy with a JSON Merge Patch (RFC 7386) applied. */
export function merged(target: unknown, patch: unknown): unknown {
  if (!isObject(patch)) return patch ?? undefined;
  return Object.entries(patch).reduce<unknown>(
    (result, [key, value]) => withKeys(result, [key], merged(member(result, key), value)),
    isObject(target) ? target : {},
  );
}

export function escapeKey(key: string): string {
  return key.replaceAll("~", "~0").replaceAll("/", "~1");
}

/** The JSON Patch operations that Kratos accepts. */
export type PatchOperation =
  | { op: "add" | "replace"; path: string; value: unknown }
  | { op: "remove"; path: string };

/** The JSON Patch that turns one value into another, and touches nothing that they share. */
export function patchBetween(before: unknown, after: unknown, path = ""): PatchOperation[] {
  if (isSameJson(before, after)) return [];
  if (after === undefined) return [{ op: "remove", path }];
  if (!isObject(before) || !isObject(after)) return [{ op: "add", path, value: after }];
  // Kratos cannot follow a path through an empty key.
  if (!isSameJson(member(before, ""), member(after, ""))) {
    return [{ op: "add", path, value: after }];
  }
  return Object.keys({ ...before, ...after }).flatMap((key) =>
    patchBetween(member(before, key), member(after, key), `${path}/${escapeKey(key)}`)
  );
}
