import { AppError } from "@/lib/base/errors.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { userFormMessages } from "@/lib/i18n/user_form.ts";
import type { FieldProblem, InvalidTrait } from "@/lib/users/write/errors.ts";
import { explainThrown } from "./use_write.ts";
import type { Values } from "./user_form.ts";

/** A failed save, as a form shows it. */
export interface Refusal {
  /** By the key of a control. */
  atFields: Values;
  /** What belongs to no control. */
  general: string | null;
  /** The user, if some of the write was saved. */
  savedId?: string;
}

export const NO_REFUSAL: Refusal = { atFields: {}, general: null };

/** The stored traits that a refusal blames, if any. */
export function invalidTraitsOf(error: unknown): InvalidTrait[] {
  return (error instanceof AppError && error.details.invalidTraits || []) as InvalidTrait[];
}

/** The `removeTraits` that would let a refused write through; undefined if there is none. */
export function removalOf(traits: readonly InvalidTrait[]): string[] | undefined {
  const isPossible = traits.length > 0 && traits.every(({ removable }) => removable);
  return isPossible ? traits.map(({ pointer }) => pointer) : undefined;
}

export function toFormRefusal(locale: Locale, error: unknown, keys: readonly string[]): Refusal {
  const t = userFormMessages[locale];
  const rules: Values = t.rules;
  const { field = "", problems, id } = (error instanceof AppError ? error.details : {}) as {
    field?: string;
    problems?: FieldProblem[];
    id?: string;
  };
  const texts =
    problems?.map(({ field, rule, message }) => ({ field, text: rules[rule] ?? message })) ??
      [{ field, text: field === "password" ? t.passwordHint : explainThrown(locale, error) }];

  const atFields: Values = {};
  const general: string[] = [];
  for (const { field, text } of texts) {
    const key = keys.find((key) => `${field}.`.startsWith(`${key}.`)) ??
      keys.find((key) => key.startsWith(`${field}.`));
    if (key) atFields[key] ??= text;
    else general.push(problems ? `${field}: ${text}` : text);
  }
  return { atFields, general: general.join(" ") || null, savedId: id };
}
