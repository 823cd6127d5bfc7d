import { type OutputUnit, type Schema, Validator } from "@cfworker/json-schema";
import { escapeKey, isObject, pointerKeys, readPointer, withDoubles } from "@/lib/base/json.ts";

/** A rule that the value at a JSON pointer into an identity breaks. */
export interface Violation {
  pointer: string;
  rule: string;
  message: string;
}

/** Keywords that the validator reports only as the parents of other errors. */
const WRAPPERS = ["properties", "items", "if", "allOf", "$ref", "additionalProperties"];
const MAX_REFERENCE_HOPS = 10;

/** A Kratos identity schema, asked by JSON pointers into an identity. */
export class TraitSchema {
  readonly #json: Schema;
  readonly #validator: Validator;

  constructor(readonly id: string, json: Record<string, unknown>) {
    this.#json = json;
    this.#validator = new Validator(structuredClone(json), "7", false);
  }

  /** The part that describes a value; null if the schema does not declare it. */
  at(pointer: string): Schema | null {
    let node = this.#resolve(this.#json);
    for (const key of pointerKeys(pointer)) {
      node = this.#resolve(
        node?.type === "array" ? node.items : readPointer(node, `/properties/${escapeKey(key)}`),
      );
    }
    return node;
  }

  /** The JSON types that a value may have; none if the schema does not say. */
  types(pointer: string): string[] {
    const node = this.at(pointer);
    const branches = [node, ...node?.oneOf ?? [], ...node?.anyOf ?? []];
    return branches.flatMap((branch) => this.#resolve(branch)?.type ?? []);
  }

  /** Whether Kratos keeps this trait unique, and can find an identity by it. */
  isIdentifier(pointer: string): boolean {
    return [this.at(pointer), this.at(`${pointer}/0`)].some((node) =>
      Object.values(node?.["ory.sh/kratos"]?.credentials ?? {})
        .some((marks) => readPointer(marks, "/identifier") === true)
    );
  }

  /** What Kratos would refuse in these traits, as far as that can be told without asking it. */
  check(traits: unknown): Violation[] {
    let errors: OutputUnit[];
    try {
      errors = this.#validator.validate({ traits: withDoubles(traits) }).errors;
    } catch {
      // A reference to another file, or a pattern that only Go reads: Kratos will judge.
      return [];
    }
    const violations = errors.filter(({ keyword }) => !WRAPPERS.includes(keyword)).map(violationOf);
    // The validator also calls a declared property "additional" when its value is wrong.
    return violations.filter(({ rule, pointer }) => rule !== "unknown" || !this.at(pointer));
  }

  #resolve(node: unknown): Schema | null {
    for (let hop = 0; hop < MAX_REFERENCE_HOPS && isObject(node); hop++) {
      const { $ref, ...own } = node;
      if (typeof $ref !== "string" || !$ref.startsWith("#/")) return node;
      const target = readPointer(this.#json, $ref.slice(1));
      node = { ...isObject(target) && target, ...own };
    }
    return null;
  }
}

function violationOf({ keyword, instanceLocation, error }: OutputUnit): Violation {
  const pointer = decodeURI(instanceLocation.slice(1));
  if (keyword === "false") {
    return { pointer, rule: "unknown", message: "is not in the identity schema" };
  }
  if (keyword !== "required") return { pointer, rule: keyword, message: error };
  const key = escapeKey(error.match(/"(.*)"/)?.[1] ?? "");
  return { pointer: `${pointer}/${key}`, rule: keyword, message: "is required" };
}

/** The violations in the `reason` of Kratos's refusal, whose lines read `I[#/path] S[#/rule] text`. */
export function violationsIn(reason: string): Violation[] {
  return [...reason.matchAll(/I\[#(.*?)\] S\[.*?(\w*)\] (.*)/g)]
    .map(([, pointer = "", rule = "", message = ""]) => {
      const key = rule === "required" ? message.match(/"(.*?)"/)?.[1] : undefined;
      return { pointer: key ? `${pointer}/${escapeKey(key)}` : pointer, rule, message };
    })
    .filter(({ message }) => !/^(validation failed|doesn't validate)/.test(message));
}
