import { isDeepStrictEqual } from "node:util";
import type { PatchOperation } from "@/lib/ory/kratos_admin.ts";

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

type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function member(parent: unknown, key: string): unknown {
  return isObject(parent) && Object.hasOwn(parent, key) ? parent[key] : undefined;
}

function withKeys(parent: unknown, [key, ...rest]: readonly string[], value: unknown): unknown {
  if (key === undefined) return value;
  if (/^\d+$/.test(key) && (Array.isArray(parent) || (parent === undefined && key === "0"))) {
    const items: unknown[] = parent ?? [];
    const item = withKeys(items[Number(key)], rest, value);
    return items.toSpliced(Number(key), 1, ...item === undefined ? [] : [item]);
  }
  const child = withKeys(member(parent, key), rest, value);
  if (child !== undefined) return { ...isObject(parent) && parent, [key]: child };
  if (!isObject(parent)) return parent;
  return Object.fromEntries(Object.entries(parent).filter(([name]) => name !== key));
}

/** A copy with `value` at a JSON pointer, and any missing parents. `undefined` removes. */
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

/** The JSON Patch that turns one value into another, and touches nothing that they share. */
export function patchBetween(before: unknown, after: unknown, path = ""): PatchOperation[] {
  if (isDeepStrictEqual(before, after)) return [];
  if (after === undefined) return [{ op: "remove", path }];
  if (!isObject(before) || !isObject(after)) return [{ op: "add", path, value: after }];
  return Object.keys({ ...before, ...after }).flatMap((key) =>
    patchBetween(member(before, key), member(after, key), `${path}/${escapeKey(key)}`)
  );
}
