import { isObject, merged } from "@/lib/base/json/edit.ts";
import { displayName, FAMILY_NAME_FIRST, familyNameOf } from "@/lib/users/model/name.ts";
import type { UserInput } from "./input.ts";

/** The reverse of `displayName`. A family name that the user already has settles where it ends. */
function split(name: string, family: string): { first: string; last: string } {
  const words = name.trim().split(/\s+/);
  const whole = words.join(" ");
  if (FAMILY_NAME_FIRST.test(whole)) {
    const composed = whole.normalize("NFC");
    const last = words.length > 1
      ? composed.split(" ")[0]!
      : family && composed.startsWith(family)
      ? family
      : familyNameOf(composed);
    return { first: composed.slice(last.length).trim(), last };
  }
  if (words.length === 1) return { first: whole, last: "" };
  const last = family && whole.endsWith(` ${family}`) ? family : words.at(-1)!;
  return { first: whole.slice(0, -last.length).trim(), last };
}

/** A name as it is to be stored: in the form that it has now, if the schema's `types` allow that. */
export function storedName(
  name: NonNullable<UserInput["name"]>,
  stored: unknown,
  types: readonly string[],
): unknown {
  const allows = (type: string): boolean => types.length === 0 || types.includes(type);
  if (typeof name === "string" && allows("string") && !isObject(stored)) return name;
  if (!allows("object")) return displayName(name);

  const family = isObject(stored) && typeof stored.last === "string" ? stored.last : "";
  const parts = typeof name === "string" ? split(name, family) : name;
  const emptyAsNull = Object.entries(parts).map(([part, text]) => [part, text || null]);
  return merged(stored, Object.fromEntries(emptyAsNull));
}
