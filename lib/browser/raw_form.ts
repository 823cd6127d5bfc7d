import { AppError, messageOf } from "@/lib/base/errors.ts";
import { parseJson } from "@/lib/base/json.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { rawMessages } from "@/lib/i18n/raw_identity.ts";
import { userFormMessages } from "@/lib/i18n/user_form.ts";
import type { RawField, RawIdentity } from "@/lib/users/help_desk/raw_identity.ts";
import type { FieldProblem } from "@/lib/users/write/errors.ts";
import { explainThrown } from "./use_write.ts";

/** Each field as its control shows it. Text keeps long numbers exact, which island props do not. */
export type RawTexts = Record<RawField, string>;

/** The lines to show under each control, and under `general` those that belong to none. */
export type RawErrors = Partial<Record<RawField | "general", string[]>>;

export const JSON_FIELDS = ["traits", "metadataPublic", "metadataAdmin"] as const;

export function rawTexts(raw: RawIdentity): RawTexts {
  const pretty = (value: unknown): string => value === null ? "" : JSON.stringify(value, null, 2);
  return {
    schemaId: raw.schemaId,
    externalId: raw.externalId ?? "",
    traits: pretty(raw.traits),
    metadataPublic: pretty(raw.metadataPublic),
    metadataAdmin: pretty(raw.metadataAdmin),
  };
}

export function changedFields(before: RawTexts, after: RawTexts): RawField[] {
  return (Object.keys(before) as RawField[]).filter((field) => before[field] !== after[field]);
}

/** The changed fields as a request body, or why some cannot be read. Empty text is null. */
export function rawChanges(
  locale: Locale,
  stored: RawTexts,
  typed: RawTexts,
): { changes: Record<string, unknown>; errors: RawErrors } {
  const changes: Record<string, unknown> = {};
  const errors: RawErrors = {};
  for (const field of changedFields(stored, typed)) {
    const text = typed[field].trim();
    const isJson = JSON_FIELDS.some((name) => name === field);
    try {
      changes[field] = text === "" ? null : isJson ? parseJson(typed[field]) : text;
    } catch (error) {
      errors[field] = [userFormMessages[locale].rules.json, messageOf(error)];
    }
  }
  return { changes, errors };
}

/** Places a refusal under the controls. A mapped field such as `email` is one of the traits. */
export function rawErrorsOf(locale: Locale, error: unknown): RawErrors {
  const rules: Partial<Record<string, string>> = {
    ...userFormMessages[locale].rules,
    ...rawMessages[locale].rules,
  };
  const { field, problems } = (error instanceof AppError ? error.details : {}) as {
    field?: string;
    problems?: FieldProblem[];
  };
  if (problems) {
    const lines = problems.map(({ field, rule, message }) => `${field}: ${rules[rule] ?? message}`);
    return { [field === "schemaId" ? field : "traits"]: lines };
  }
  const control = !field ? "general" : field in rawMessages[locale].fields ? field : "traits";
  return { [control]: [explainThrown(locale, error)] };
}
