import { parseJson } from "@/lib/base/json.ts";
import { OryError } from "../ory_error.ts";

/** An operation as a client sent it. */
export interface Operation {
  op: string;
  path: string;
  value?: unknown;
}

type Container = Record<string, unknown>;

const DENIED = /^\/(id|stateChangedAt|credentials|credentials\/oidc\/.*)$/;

/**
 * A patched copy of a document, by Kratos's rules rather than RFC 6902's: there is no `test`, `move`
 * or `copy`, and both `add` and `replace` create whatever is missing on their path. Throws 400.
 */
export function applyPatch<T>(document: T, operations: readonly Operation[]): T {
  const copy = parseJson(JSON.stringify(document)) as T;
  for (const { op, path, value } of operations) {
    if (!["add", "remove", "replace"].includes(op)) throw refusal(`unsupported operation: ${op}`);
    if (DENIED.test(path)) throw refusal(`patch includes denied path: ${path}`);
    const keys = path.split("/").slice(1).map((key) =>
      key.replaceAll("~1", "/").replaceAll("~0", "~")
    );
    if (keys.includes("__proto__")) throw refusal(`unsupported path: ${path}`);

    let parent = copy as Container;
    for (const [index, key] of keys.slice(0, -1).entries()) {
      // Kratos cannot create a parent whose name needs escaping.
      if (op !== "remove" && !/[~/]/.test(key)) {
        parent[key] ??= /^(-|\d+)$/.test(keys[index + 1]!) ? [] : {};
      }
      if (typeof parent[key] !== "object" || parent[key] === null) throw missing(op, path);
      parent = parent[key] as Container;
    }

    const key = keys.at(-1) ?? "";
    if (op === "remove" && !Object.hasOwn(parent, key)) throw missing(op, path);
    if (Array.isArray(parent)) {
      const index = key === "-" ? parent.length : Number(key);
      if (!(index <= parent.length)) throw missing(op, path);
      parent.splice(index, op === "add" ? 0 : 1, ...op === "remove" ? [] : [value]);
    } else if (op === "remove") delete parent[key];
    else parent[key] = value;
  }
  return copy;
}

function missing(op: string, path: string): OryError {
  return refusal(`${op} operation does not apply: doc is missing path: "${path}": missing value`);
}

function refusal(message: string): OryError {
  return new OryError(400, { reason: "An error occured when applying the JSON patch", message });
}
