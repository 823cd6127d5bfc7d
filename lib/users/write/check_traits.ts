import { AppError } from "@/lib/base/errors.ts";
import { isSameJson, pointerKeys, readPointer } from "@/lib/base/json.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import { readEach, type TraitSchema, type Violation } from "@/lib/users/model/trait_schema.ts";
import type { InvalidTrait } from "./errors.ts";

interface Change {
  before: Identity;
  after: Identity;
}

/** Kratos trims an identifier before it stores it. */
function isBlank(value: unknown): boolean {
  return typeof value === "string" && value.trim() === "";
}

/**
 * The identifiers that Kratos would mishandle. It answers 500 to an empty one. When a method's last
 * one is removed from the traits, it keeps that identifier, which goes on signing in.
 */
export function identifierViolations({ before, after }: Change, schema: TraitSchema): Violation[] {
  const identifiers = schema.textTraits().filter(({ isIdentifier }) => isIdentifier);
  const holds = (identity: Identity, pointer: string): boolean =>
    readEach(identity, pointer).some((value) => !isBlank(value ?? ""));

  return identifiers.flatMap(({ pointer: each, signInMethods }): Violation[] => {
    const pointer = each.replace(/\/\*.*/, "");
    const lost = holds(before, each) &&
      signInMethods.find((method) =>
        !identifiers.some((other) =>
          other.signInMethods.includes(method) && holds(after, other.pointer)
        )
      );
    if (lost) {
      const message = `is the user's only identifier for ${lost} sign-in, and Kratos would go on ` +
        "accepting it; replace it, or suspend the user";
      return [{ pointer, rule: "lastIdentifier", message }];
    }
    const isEmptied = readEach(after, each).some(isBlank) && !readEach(before, each).some(isBlank);
    return isEmptied ? [{ pointer, rule: "minLength", message: "may not be empty" }] : [];
  });
}

/** Adds `invalidTraits` to Kratos's refusal of an edit, if it blames traits that were not edited. */
export function withInvalidTraits(
  refusal: AppError,
  violations: readonly Violation[],
  { before, after }: Change,
  schema: TraitSchema,
): AppError {
  const untouched = [...new Set(violations.map(({ pointer }) => pointer))].filter((pointer) =>
    pointer.startsWith("/traits/") &&
    isSameJson(readPointer(before, pointer), readPointer(after, pointer))
  );
  if (before.id === "" || untouched.length === 0) return refusal;

  const invalidTraits = untouched.map((pointer): InvalidTrait => {
    const required = schema.at(pointer.slice(0, pointer.lastIndexOf("/")))?.required;
    return {
      pointer: pointer.slice("/traits".length),
      removable: readPointer(before, pointer) !== undefined &&
        !required?.includes(pointerKeys(pointer).at(-1)!),
    };
  });
  const message = `${refusal.message} (the identity schema no longer accepts the stored traits, ` +
    "and Kratos refuses every change until they are corrected or removed)";
  return new AppError(400, refusal.code, message, { ...refusal.details, invalidTraits });
}
