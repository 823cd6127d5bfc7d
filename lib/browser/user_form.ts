import { AppError } from "@/lib/base/errors.ts";
import { escapeKey, isObject, parseJson, typedNumber, withDoubles } from "@/lib/base/json.ts";
import type { TenantRef } from "@/lib/tenants/directory/tree.ts";
import type { TenantLink, UserDetail } from "@/lib/users/write/detail.ts";
import type { FieldProblem } from "@/lib/users/write/errors.ts";
import type { FormField } from "@/lib/users/write/form.ts";

export interface Placement {
  primary: TenantRef | null;
  appointments: UserDetail["appointments"];
  joined: TenantLink[];
}

/** The text of each control, by its `keyOf`. */
export type Values = Partial<Record<string, string>>;

export function keyOf({ path }: FormField): string {
  return path.join(".");
}

export function placementOf(user: UserDetail | null): Placement {
  return {
    primary: user?.primaryTenant ?? null,
    appointments: user?.appointments ?? [],
    joined: user?.joinedTenants ?? [],
  };
}

/** A text area turns every line break into `\n`. This gives back those of the stored text. */
function withLineBreaksOf(stored: string, typed: string): string {
  const breaks = stored.match(/\r\n?|\n/g) ?? [];
  let at = 0;
  return typed.replace(/\r\n?|\n/g, () => breaks[at++] ?? breaks.at(-1) ?? "\n");
}

function valueOf(field: FormField, typed: string): unknown {
  const text = typed.trim();
  const lines = text.split("\n").map((line) => line.trim()).filter(Boolean);
  if (field.path[0] === "loginIds") return lines;
  if (text === "") return field.path[0] === "traits" ? null : "";
  switch (field.kind) {
    case "multiline":
      return withLineBreaksOf(field.value, typed);
    case "list":
      return lines;
    case "boolean":
      return text === "true";
    case "number":
      return typedNumber(text) ?? text;
    case "choice":
      return field.options?.find((option) => String(option) === typed);
    case "json":
      try {
        return parseJson(text);
      } catch {
        const problems: FieldProblem[] = [{ field: keyOf(field), rule: "json", message: "" }];
        throw new AppError(400, "invalid_field", "", { problems });
      }
    default:
      return text;
  }
}

/** Titles are trimmed, except those that the user had `before`. */
function placementBody(
  { primary, appointments, joined }: Placement,
  before: Placement,
): Record<string, unknown> {
  const held = before.appointments.map(({ title }) => title);
  return {
    tenantSlug: primary?.slug ?? null,
    appointments: appointments.map(({ slug, title }) => ({
      tenantSlug: slug,
      title: held.includes(title) ? title : title?.trim() || null,
    })),
    joinedTenantSlugs: joined.map(({ slug }) => slug),
  };
}

/**
 * The body of a write that names only what the admin has changed.
 * @throws {AppError} 400 `invalid_field`, as the server would, for text that is not JSON.
 */
export function changesOf(
  fields: readonly FormField[],
  values: Values,
  placement: { before: Placement; after: Placement },
): Record<string, unknown> {
  const before = placementBody(placement.before, placement.before);
  const body = Object.fromEntries(
    Object.entries(placementBody(placement.after, placement.before))
      .filter(([name, value]) => JSON.stringify(value) !== JSON.stringify(before[name])),
  );
  for (const field of fields) {
    const text = values[keyOf(field)] ?? field.value;
    if (text === field.value) continue;
    // `traits` is a merge patch, which would keep a removed key and drop a null.
    const path = field.kind === "json" && text.trim() !== ""
      ? ["replaceTraits", field.path.slice(1).map((key) => `/${escapeKey(key)}`).join("")]
      : field.path;
    const parent = path.slice(0, -1)
      .reduce((parent, key) => (parent[key] ??= Object.create(null)) as typeof body, body);
    parent[path.at(-1)!] = valueOf(field, text);
  }
  return body;
}

/** Whether a schema that requires nothing would let this form create a user with no profile. */
export function isBlank(fields: readonly FormField[], values: Values): boolean {
  return fields.length > 0 &&
    fields.every((field) => !field.required && !values[keyOf(field)]?.trim());
}

/** What is stored now for a field, as text. */
export function storedText(user: UserDetail, { path }: FormField): string {
  const keys = path[0] === "name" ? ["name"] : path;
  const value = keys.reduce<unknown>((at, key) => (at as Values | undefined)?.[key], user) ?? "";
  // The form's own copy of the user has its long numbers as strings.
  const plain = withDoubles(value, String);
  return [plain].flat().some(isObject) ? JSON.stringify(plain) : String(plain);
}
