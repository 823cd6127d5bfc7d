import { unescape as percentDecode } from "node:querystring";
import { type OutputUnit, type Schema, Validator } from "@cfworker/json-schema";
import {
  escapeKey,
  isObject,
  merged,
  pointerKeys,
  readPointer,
  withDoubles,
} from "@/lib/base/json.ts";

/** A rule that the value at a JSON pointer into an identity breaks. */
export interface Violation {
  pointer: string;
  rule: string;
  message: string;
}

/** A trait that can hold text. In its pointer, `*` is every item of an array. */
export interface Trait {
  pointer: string;
  format: string | undefined;
  isRequired: boolean;
  /** Whether users sign in with it. */
  isIdentifier: boolean;
  /** The methods that take it as an identifier, such as `password` and `code`. */
  signInMethods: string[];
  /** How Kratos sends messages to it: `email` or `sms`. */
  via: string[];
}

/** Keywords that the validator reports only as the parents of other errors. */
const WRAPPERS = ["properties", "items", "if", "allOf", "$ref", "additionalProperties"];
const MAX_REFERENCE_HOPS = 10;
/** A schema may refer to itself, so the search for traits is bounded. */
export const MAX_TRAIT_DEPTH = 5;
const MAX_TRAITS = 2000;
/** No address that Kratos accepts fails this. It takes any local part, but only an ASCII domain. */
const EMAIL = /^.+@[a-z\d-]+(\.[a-z\d-]+)*\.?$/i;

/** The values at a pointer in which `*` is every item of an array. */
export function readEach(root: unknown, pointer: string): unknown[] {
  const [, head, rest] = /^(.*?)\/\*(\/.*|)$/.exec(pointer) ?? [];
  if (head === undefined) return [readPointer(root, pointer)];
  const items = readPointer(root, head);
  return Array.isArray(items) ? items.flatMap((item) => readEach(item, rest!)) : [];
}

/**
 * A copy for the validator, whose formats are not Kratos's: it refuses `josé@corp.example`, for
 * one. Only `date` is kept, and a condition that depends on a format is left to Kratos.
 */
function withoutFormats(json: Schema): Schema {
  return JSON.parse(JSON.stringify(json, (key, value) => {
    if (key === "format" && typeof value === "string") return value === "date" ? value : undefined;
    const isCondition = ["oneOf", "not", "if"].includes(key);
    return isCondition && /"(format|\$ref)":"/.test(JSON.stringify(value)) ? undefined : value;
  }));
}

/** One description from two that both apply, as `allOf` and `$ref` give them. */
function combine(base: Schema, more: Schema): Schema {
  const both = (a: unknown, b: unknown): unknown => a && b ? { allOf: [a, b] } : a ?? b;
  const keys = Object.keys({ ...base.properties, ...more.properties });
  const properties = keys.map((key) => [key, both(base.properties?.[key], more.properties?.[key])]);
  return {
    ...base,
    ...more,
    properties: keys.length > 0 ? Object.fromEntries(properties) : undefined,
    items: both(base.items, more.items) as Schema["items"],
    required: [base.required, more.required].filter(Array.isArray).flat(),
    "ory.sh/kratos": merged(base["ory.sh/kratos"], more["ory.sh/kratos"] ?? {}),
  };
}

/** A Kratos identity schema. Its methods take JSON pointers into an identity, such as `/traits/email`. */
export class TraitSchema {
  readonly #json: Schema;
  #validator: Validator | undefined;
  #textTraits: Trait[] | undefined;

  constructor(readonly id: string, json: Record<string, unknown>) {
    this.#json = json;
  }

  get title(): string | null {
    return typeof this.#json.title === "string" ? this.#json.title : null;
  }

  /** The part that describes a value; null if the schema does not declare it. */
  at(pointer: string): Schema | null {
    let node = this.#resolve(this.#json);
    for (const key of pointerKeys(pointer)) {
      const isItem = /^(\d+|\*)$/.test(key) && node?.items !== undefined;
      const child = isItem ? node?.items : readPointer(node, `/properties/${escapeKey(key)}`);
      node = this.#resolve(child === true ? {} : child);
    }
    return node;
  }

  /** Whether no identity may have a value there: its parent allows only declared properties. */
  forbids(pointer: string): boolean {
    const parent = this.at(pointer.slice(0, pointer.lastIndexOf("/")));
    return pointer.startsWith("/traits/") && !this.at(pointer) &&
      parent?.additionalProperties === false && !parent.patternProperties;
  }

  /** Whether every identity must have a value there. */
  isRequired(pointer: string): boolean {
    const parent = pointer.slice(0, pointer.lastIndexOf("/"));
    const required = this.at(parent)?.required;
    return Array.isArray(required) && required.includes(pointerKeys(pointer).at(-1)!) &&
      (parent === "/traits" || this.isRequired(parent));
  }

  /** The traits that can hold free text or a number, shallowest first. */
  textTraits(): readonly Trait[] {
    if (this.#textTraits) return this.#textTraits;
    const pointers = ["/traits"];
    for (const pointer of pointers) {
      if (pointerKeys(pointer).length > MAX_TRAIT_DEPTH || pointers.length > MAX_TRAITS) break;
      const node = this.at(pointer);
      const keys = [...Object.keys(node?.properties ?? {}), ...node?.items ? ["*"] : []];
      pointers.push(...keys.map((key) => `${pointer}/${escapeKey(key)}`));
    }
    return this.#textTraits = pointers.slice(1).flatMap((pointer) =>
      this.#textTrait(pointer) ?? []
    );
  }

  /** The JSON types that a value may have; none if the schema does not say. */
  types(pointer: string): string[] {
    const node = this.at(pointer);
    const branches = [node, ...node?.oneOf ?? [], ...node?.anyOf ?? []];
    return branches.flatMap((branch) => this.#resolve(branch)?.type ?? []);
  }

  /** Whether Kratos keeps this trait unique, and can find an identity by it. */
  isIdentifier(pointer: string): boolean {
    return this.textTraits().some((trait) =>
      trait.isIdentifier &&
      [pointer, `${pointer}/0`].includes(trait.pointer.replaceAll("/*", "/0"))
    );
  }

  /** What Kratos would refuse in these traits, as far as that can be told without asking it. */
  check(traits: unknown): Violation[] {
    let errors: OutputUnit[];
    try {
      this.#validator ??= new Validator(withoutFormats(this.#json), "7", false);
      errors = this.#validator.validate({ traits: withDoubles(traits) }).errors;
    } catch {
      // A reference to another file, or a pattern that only Go reads: Kratos will judge.
      return [];
    }
    const violations = errors.filter(({ keyword }) => !WRAPPERS.includes(keyword)).map(violationOf);
    // The validator also calls a declared property "additional" when its value is wrong.
    return [
      ...violations.filter(({ rule, pointer }) => rule !== "unknown" || !this.at(pointer)),
      ...this.#badEmails(traits),
    ];
  }

  #badEmails(traits: unknown): Violation[] {
    const isBad = (value: unknown): boolean => typeof value === "string" && !EMAIL.test(value);
    return this.textTraits()
      .filter(({ pointer, format }) =>
        format === "email" && readEach({ traits }, pointer).some(isBad)
      )
      .map(({ pointer }) => ({
        pointer: pointer.replace(/\/\*.*/, ""),
        rule: "format",
        message: 'String does not match format "email".',
      }));
  }

  #textTrait(pointer: string): Trait | null {
    const node = this.at(pointer);
    const types = this.types(pointer);
    const isText = types.length === 0
      ? !node?.properties && !node?.items
      : types.some((type) => ["string", "number", "integer"].includes(type));
    if (!node || node.enum || !isText) return null;

    // Some schemas mark an array, and not its items.
    const array = pointer.endsWith("/*") ? this.at(pointer.slice(0, -2)) : null;
    const marks = node["ory.sh/kratos"] ?? array?.["ory.sh/kratos"];
    const credentials = Object.values(marks?.credentials ?? {});
    const signInMethods = Object.keys(marks?.credentials ?? {})
      .filter((method) => readPointer(marks.credentials[method], "/identifier") === true);
    const via = [marks?.verification, marks?.recovery, ...credentials]
      .map((use) => readPointer(use, "/via")).filter((via) => typeof via === "string");
    return {
      pointer,
      format: node.format,
      isRequired: this.isRequired(pointer.replace(/\/\*$/, "")),
      isIdentifier: signInMethods.length > 0,
      signInMethods,
      via,
    };
  }

  /** Follows local `$ref` and `allOf`, and a choice between one description and null. */
  #resolve(node: unknown, hops = 0): Schema | null {
    if (!isObject(node) || hops > MAX_REFERENCE_HOPS) return null;
    const { $ref, allOf, ...own } = node as Schema;
    const local = typeof $ref === "string" ? $ref.replace(this.#json.$id ?? "", "") : "";
    const choices = (own.anyOf ?? own.oneOf ?? []).filter((choice) => choice.type !== "null");
    const parts = [
      local.startsWith("#/") ? readPointer(this.#json, local.slice(1)) : null,
      ...allOf ?? [],
      choices.length === 1 ? choices[0] : null,
    ].flatMap((part) => this.#resolve(part, hops + 1) ?? []);
    return [...parts, own].reduce(combine);
  }
}

const REQUIRED = { rule: "required", message: "is required" };
const UNKNOWN = { rule: "unknown", message: "is not in the identity schema" };
const PATTERN = { rule: "pattern", message: "does not match its pattern in the identity schema" };

function violationOf({ keyword, instanceLocation, error }: OutputUnit): Violation {
  const pointer = decodeURI(instanceLocation.slice(1));
  if (keyword === "false") return { pointer, ...UNKNOWN };
  if (keyword === "pattern") return { pointer, ...PATTERN };
  if (keyword !== "required") return { pointer, rule: keyword, message: error };
  const key = escapeKey(error.match(/"(.*)"/)?.[1] ?? "");
  return { pointer: `${pointer}/${key}`, ...REQUIRED };
}

/** The violations in the `reason` of Kratos's refusal, whose lines read `I[#/path] S[#/rule] text`. */
export function violationsIn(reason: string): Violation[] {
  return [...reason.matchAll(/I\[#(.*?)\] S\[.*?(\w*)\] (.*)/g)]
    .flatMap(([, fragment = "", rule = "", message = ""]): Violation[] => {
      const pointer = percentDecode(fragment);
      if (/^(validation failed|doesn't validate|allOf failed)/.test(message)) return [];
      // These two rules fail at an object, and quote the properties at fault.
      const named = { required: REQUIRED, additionalProperties: UNKNOWN }[rule];
      const keys = message.match(/"(?:[^"\\]|\\["\\nrt]|\\u[\da-f]{4})*"/g);
      if (!named || !keys) return [{ pointer, rule, message }];
      return keys.map((key) => ({ pointer: `${pointer}/${escapeKey(JSON.parse(key))}`, ...named }));
    });
}
