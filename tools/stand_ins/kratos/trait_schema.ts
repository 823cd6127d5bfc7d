import { type OutputUnit, type Schema, Validator } from "@cfworker/json-schema";
import { withDoubles } from "@/lib/base/json.ts";
import { OryError } from "../ory_error.ts";

/** A trait that holds a value, as opposed to further traits. */
export interface TraitField {
  path: string[];
  title?: string;
  format?: string;
  isIdentifier: boolean;
  verifyVia?: string;
  recoverVia?: string;
}

/** Keywords that the validator reports only as the parents of other errors. */
const WRAPPERS = ["properties", "items", "if", "allOf", "$ref", "false"];

const ADDRESS = /^[\p{L}\d+_-]+(\.[\p{L}\d+_-]+)*@[a-z\d.-]+$/iu;

/** An identity schema: validation in Kratos's words, and its `ory.sh/kratos` markings. */
export class TraitSchema {
  readonly fields: TraitField[];
  readonly #validator: Validator;

  constructor(readonly json: Schema) {
    this.fields = fieldsOf(json.properties?.traits, []);
    this.#validator = new Validator(structuredClone(json), "7", false);
  }

  /** Throws 400, with a line of the reason for each violation. */
  validate(traits: unknown): void {
    // Unlike the validator, Kratos takes any letter in the local part of an address.
    const isAddress = (error: OutputUnit): boolean =>
      error.keyword === "format" && quoted(error) === '"email"' &&
      ADDRESS.test(String(valueAt(traits, error.instanceLocation.split("/").slice(2))));
    const errors = this.#validator.validate({ traits: withDoubles(traits ?? {}) }).errors
      .filter((error) => !isAddress(error));
    // The validator also calls a declared property "additional" when its value is wrong.
    const key = (error: OutputUnit): string => error.instanceLocation + quoted(error);
    const declared = new Set(errors.filter((error) => error.keyword === "properties").map(key));
    const faults = errors
      .filter((error) => !WRAPPERS.includes(error.keyword))
      .filter((error) => error.keyword !== "additionalProperties" || !declared.has(key(error)));
    if (faults.length === 0) return;
    // Kratos names all the missing or unknown properties of one object in one line.
    const places = Map.groupBy(
      faults,
      (one) => `I[${one.instanceLocation}] S[${one.keywordLocation}]`,
    );
    const lines = [...places].map(([place, group]) => `${place} ${this.#describe(group, traits)}`);
    if (lines.length > 1) lines.unshift("I[#/traits] S[#/properties/traits] validation failed");
    throw new OryError(400, { reason: lines.join("\n  ") });
  }

  #describe(group: OutputUnit[], traits: unknown): string {
    const [error, names] = [group[0]!, group.map(quoted).join(", ")];
    const rule = valueAt(this.json, error.keywordLocation.split("/").slice(1));
    const value = valueAt(traits, error.instanceLocation.split("/").slice(2));
    switch (error.keyword) {
      case "required":
        return `missing properties: ${names}`;
      case "additionalProperties":
        return `additionalProperties ${names} not allowed`;
      case "format":
        return `${JSON.stringify(value)} is not valid "${rule}"`;
      case "pattern":
        return `does not match pattern ${JSON.stringify(rule)}`;
      case "minLength":
      case "maxLength": {
        const sign = error.keyword === "minLength" ? ">=" : "<=";
        return `length must be ${sign} ${rule}, but got ${[...String(value)].length}`;
      }
      case "type":
        return `expected ${[rule].flat().join(" or ")}, but got ${JSON.parse(quoted(error))}`;
      default:
        return error.error;
    }
  }
}

/** The member of nested objects at a path, if there is one. */
export function valueAt(root: unknown, path: readonly string[]): unknown {
  return path.reduce((value, key) => (value as Record<string, unknown> | null)?.[key], root);
}

/** A field's texts as Kratos stores identifiers and addresses: trimmed and in lower case. */
export function normalisedValues(traits: unknown, field: TraitField): string[] {
  return [valueAt(traits, field.path)].flat()
    .flatMap((value) => typeof value === "string" && value ? [value.trim().toLowerCase()] : []);
}

function quoted({ error }: OutputUnit): string {
  return error.match(/"[^"]*"/)?.[0] ?? "";
}

function fieldsOf(schema: Schema | boolean | undefined, path: string[]): TraitField[] {
  if (typeof schema !== "object") return [];
  const children = Object.entries(schema.properties ?? {})
    .flatMap(([key, child]) => fieldsOf(child, [...path, key]))
    .concat(schema.allOf?.flatMap((part) => part.properties ? fieldsOf(part, path) : []) ?? []);
  if (schema.type === "object") return children;
  const marks = schema["ory.sh/kratos"] ?? (schema.items as Schema | undefined)?.["ory.sh/kratos"];
  return [{
    path,
    title: schema.title,
    format: schema.format,
    isIdentifier: marks?.credentials?.password?.identifier === true,
    verifyVia: marks?.verification?.via,
    recoverVia: marks?.recovery?.via,
  }, ...children];
}
