import {
  type ExactNumber,
  isNumber,
  isObject,
  isSameJson,
  merged,
  numberFrom,
  pointerKeys,
  readPointer,
  typedNumber,
  withValue,
} from "@/lib/base/json.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import { type NamePair, pointersOf, type SchemaMapping } from "@/lib/users/model/mapping.ts";
import {
  displayName,
  FAMILY_NAME_FIRST,
  familyNameOf,
  MAX_FIELD_LENGTH,
  readName,
  summarize,
  textOf,
} from "@/lib/users/model/summarize.ts";
import type { TraitSchema } from "@/lib/users/model/trait_schema.ts";
import { invalidField } from "./errors.ts";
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

/**
 * Forms and exports hold only the start of a long value, so saving an edit of that would lose the
 * rest. Text that repeats none of its 50-character parts is a replacement, and passes.
 * @throws {AppError} 400 `invalid_field`
 */
export function refuseShortenedEdit(field: string, stored: unknown, text: string): void {
  const whole = [stored].flat().filter((item) => textOf(item) !== "").join(", ");
  if (whole.length <= MAX_FIELD_LENGTH) return;
  if (!textOf(whole).match(/.{50}/gs)!.some((part) => text.includes(part))) return;
  const message = `only the first ${MAX_FIELD_LENGTH} of its ${whole.length} characters are ` +
    "shown, so this edit would lose the rest; replace the whole value, or edit the user's raw data";
  throw invalidField(field, "shortened", message);
}

/** Edits of one identity's fields, at their mapped pointers. Each returns a copy. */
export class ProfileEditor {
  constructor(private readonly mapping: SchemaMapping, private readonly schema: TraitSchema) {}

  trait(identity: Identity, name: string, patch: unknown): Identity {
    const traits = merged(identity.traits, { [name]: patch });
    return this.#unmapped(identity, `traits.${name}`, { ...identity, traits });
  }

  /** Stores a value whole, which a merge patch cannot do for one that holds a null. */
  replaceTrait(identity: Identity, pointer: string, value: unknown): Identity {
    const field = ["traits", ...pointerKeys(pointer)].join(".");
    return this.#unmapped(identity, field, withValue(identity, `/traits${pointer}`, value));
  }

  metadata(
    identity: Identity,
    name: string,
    value: string | number | ExactNumber | null,
  ): Identity {
    const { searchableMetadata } = this.mapping;
    const field = `metadata.${name}`;
    if (!Object.hasOwn(searchableMetadata, name)) {
      const names = Object.keys(searchableMetadata).join(", ");
      throw invalidField(field, "unknown", `is not among the searchable metadata (${names})`);
    }
    const shown = readPointer(summarize(identity, [], this.mapping).metadata, `/${name}`) ?? "";
    if (String(value ?? "") === shown) return identity;
    const pointer = searchableMetadata[name]!;
    const stored = readPointer(identity, pointer);
    if ([stored].flat().some((item) => isObject(item) || Array.isArray(item))) {
      throw invalidField(field, "occupied", `would overwrite the nested data at ${pointer}`);
    }
    refuseShortenedEdit(field, stored, String(value ?? ""));
    const next = value === null || value === "" ? undefined : this.#typed(pointer, value, stored);
    return this.#unmapped(identity, field, withValue(identity, pointer, next));
  }

  /** Of a list of addresses, the first is the one that Roster shows and edits. */
  contact(identity: Identity, field: "email" | "phone", value: string | null): Identity {
    if ((value ?? "") === (summarize(identity, [], this.mapping)[field] ?? "")) return identity;
    const pointer = this.#mapped(field);
    const at = this.#isList(identity, pointer) ? `${pointer}/0` : pointer;
    refuseShortenedEdit(field, readPointer(identity, at), value ?? "");
    const stored = readPointer(identity, pointer);
    const first = value ? this.#textOrNumber(at, value) : undefined;
    if (!value || !Array.isArray(stored)) return withValue(identity, at, first);
    // A later address that becomes the first must not be listed twice.
    return withValue(identity, pointer, [first, ...stored.slice(1).filter((one) => one !== first)]);
  }

  name(identity: Identity, name: UserInput["name"]): Identity {
    if ((name ?? "") === summarize(identity, [], this.mapping).name) return identity;
    const pointer = this.#mapped("name");
    const stored = readName(identity, pointer);
    // The form shows the parts of a name whole.
    if (typeof name === "string") {
      for (const part of isObject(stored) ? [stored.first, stored.last] : [stored]) {
        refuseShortenedEdit("name", part, name);
      }
    }
    if (typeof pointer !== "string") return this.#namePair(identity, pointer, name || "");
    const value = name ? storedName(name, stored, this.schema.types(pointer)) : undefined;
    return withValue(identity, pointer, value);
  }

  /**
   * An ID stays in the trait that holds it; new ones fill the mapped traits in order. IDs past the
   * number that Roster shows are kept.
   */
  loginIds(identity: Identity, loginIds: readonly string[]): Identity {
    const wanted = new Set(loginIds);
    const current = new Set(summarize(identity, [], this.mapping).loginIds);
    const added = [...wanted.difference(current)];
    for (const pointer of this.#loginIdPointers(identity)) {
      const held = [readPointer(identity, pointer) ?? []].flat();
      const kept = held.filter((id) => wanted.has(textOf(id)) || !current.has(textOf(id)));
      const isList = this.#isList(identity, pointer);
      const taken = added.splice(0, isList ? Infinity : kept[0] ? 0 : 1)
        .map((id) => this.#textOrNumber(isList ? `${pointer}/0` : pointer, id));
      if (taken.length === 0 && kept.length === held.length) continue;
      identity = withValue(identity, pointer, isList ? [...kept, ...taken] : taken[0]);
    }
    if (added.length === 0) return identity;
    const room = wanted.size - added.length;
    throw invalidField("loginIds", "maxItems", `the identity schema has room for ${room}`);
  }

  #mapped<Field extends "email" | "phone" | "name">(
    field: Field,
  ): NonNullable<SchemaMapping["fields"][Field]> {
    const pointer = this.mapping.fields[field];
    if (pointer === null) throw invalidField(field, "unknown", "is turned off for this schema");
    return pointer;
  }

  /** A part that the input leaves out stays. An empty one is removed, unless it is required. */
  #namePair(identity: Identity, pair: NamePair, name: NonNullable<UserInput["name"]>): Identity {
    const family = readPointer(identity, pair.last);
    const parts = typeof name === "string"
      ? split(name, typeof family === "string" ? family : "")
      : name;
    for (const part of ["first", "last"] as const) {
      if (parts[part] === undefined) continue;
      const empty = name !== "" && this.schema.isRequired(pair[part]) ? "" : undefined;
      identity = withValue(identity, pair[part], parts[part] || empty);
    }
    return identity;
  }

  #loginIdPointers(identity: Identity): string[] {
    const { loginIds } = this.mapping.fields;
    const usable = loginIds.filter((pointer) =>
      !pointer.startsWith("/traits/") || this.schema.at(pointer) ||
      readPointer(identity, pointer) !== undefined
    );
    return usable.length > 0 ? usable : loginIds;
  }

  #isList(identity: Identity, pointer: string): boolean {
    const stored = readPointer(identity, pointer);
    if (stored !== undefined) return Array.isArray(stored);
    const types = this.schema.types(pointer);
    return types.includes("array") && !types.includes("string");
  }

  /** Some schemas keep a phone or a login ID as a number. `007` stays text, and so is refused. */
  #textOrNumber(pointer: string, text: string): string | number | ExactNumber {
    const types = this.schema.types(pointer);
    return types.length === 0 || types.includes("string") ? text : numberFrom(text) ?? text;
  }

  /** Forms and files send text, which takes the schema's type, or else that of the stored value. */
  #typed(pointer: string, value: string | number | ExactNumber, stored: unknown): unknown {
    const [type] = this.schema.types(pointer);
    const text = String(value);
    if (type ? type === "array" : Array.isArray(stored)) {
      const held = [stored].flat();
      return text.split(/\s*,\s*/).map((item) => held.find((one) => String(one) === item) ?? item);
    }
    if (type === "number" || type === "integer") return typedNumber(text) ?? value;
    return !type && isNumber(stored) ? numberFrom(text) ?? value : value;
  }

  /** Mapped fields have rules of their own, which `traits` and `metadata` must not bypass. */
  #unmapped(before: Identity, field: string, after: Identity): Identity {
    for (const [name, pointers] of Object.entries(this.mapping.fields)) {
      // API clients may write recognised fields through `traits`. Their rules are checked on the draft.
      if (this.mapping.recognized.some((recognized) => recognized === name)) continue;
      for (const pointer of pointersOf(pointers)) {
        if (isSameJson(readPointer(before, pointer), readPointer(after, pointer))) continue;
        const own = name === "primaryTenant" ? "tenantSlug" : name;
        throw invalidField(field, "mapped", `may not change ${pointer}; use the field ${own}`);
      }
    }
    return after;
  }
}
