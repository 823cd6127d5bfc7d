/** What a row asks for, as the input of a write. */
import type { Scope } from "@/lib/access/scope.ts";
import { clip } from "@/lib/base/clip.ts";
import { parseInput } from "@/lib/base/parse.ts";
import { isRuined, unescapeCell } from "@/lib/files/escape.ts";
import { MAX_CELL_LENGTH } from "@/lib/files/header.ts";
import { isUuid } from "@/lib/ory/identity.ts";
import { hashProblem, withKratosPrefix } from "@/lib/ory/password_hash.ts";
import {
  DEFAULT_FIELDS,
  type Mapping,
  pointersOf,
  type SchemaMapping,
} from "@/lib/users/model/mapping.ts";
import { phoneDigits } from "@/lib/users/model/phone.ts";
import { FAMILY_NAME_FIRST } from "@/lib/users/model/summarize.ts";
import { tenantIdsOf, type UserSummary } from "@/lib/users/model/summary.ts";
import { type Imported, type UserInput, userInputSchema } from "@/lib/users/write/input.ts";
import type { Baseline } from "./baseline.ts";
import {
  hasHappened,
  isStatusField,
  refuse,
  type StatusField,
  type StatusReader,
  traitValue,
} from "./cell_values.ts";
import { cellOf, type ColumnField, type Columns, metadataName } from "./columns.ts";
import type { RowError } from "./import_report.ts";
import { type ImportRow, textOf } from "./import_row.ts";
import { readAppointments, readTexts } from "./lists.ts";
import { slugFor } from "./tenant_names.ts";

const MAX_SOCIAL_LOGINS = 20;
/** Longer than any name. */
const MAX_COMPARED_LENGTH = 200;

export interface RowRules {
  scope: Scope;
  mapping: Mapping;
  columns: Columns;
  statuses: StatusReader;
  /** The user whom the row's id names. */
  current: UserSummary | undefined;
  baseline: Baseline | null;
  /** The mapping of `current`, if the row comes from an export of the first release. */
  firstRelease: SchemaMapping | null;
}

/** Addresses and ids get pasted from web pages, along with characters that nobody sees. */
function visible(text: string): string {
  return text.replace(/\p{Cf}/gu, "").trim();
}

/** The identity id that a row names; null if it names none. */
export function idOf(row: ImportRow): string | null {
  return visible(textOf(row, "id") ?? "").toLowerCase() || null;
}

function checkIntact(field: ColumnField, cell: string, { phoneRegion }: Mapping): void {
  const lostZero = field === "phone" && /^[1-9]\d{8,9}$/.test(cell) &&
    phoneDigits(cell, phoneRegion).includes(`0${cell}`);
  if (!lostZero && !isRuined(cell)) return;
  const harm = lostZero ? "has lost its leading zero" : "is what a spreadsheet left of the value";
  const advice = "format the column as text and enter it again";
  refuse("ruined_value", field, `${clip(cell)} ${harm}; ${advice}`);
}

/** A name's words in lower case, each between spaces. */
function spacedWords(name: string): string {
  return ` ${name.slice(0, MAX_COMPARED_LENGTH).toLowerCase().split(/[\s,]+/).join(" ")} `;
}

/** The name that two columns give. Some files repeat the family name in the other one. */
export function nameFromParts(row: ImportRow): UserInput["name"] {
  const [first, last] = [textOf(row, "firstName"), textOf(row, "lastName")];
  if (first === undefined && last === undefined) return undefined;
  if (!first && !last) return null;
  const isWhole = first && last &&
    (FAMILY_NAME_FIRST.test(first)
      ? first.startsWith(last) && first.length >= last.length + 2
      : first.length > last.length && spacedWords(first).includes(spacedWords(last)));
  return isWhole
    ? first
    : { ...first !== undefined && { first }, ...last !== undefined && { last } };
}

/**
 * The first release did not read recognised traits. It exported an empty cell for them, or only
 * `name` where that has a `surname` beside it. Neither asks for a change.
 */
function wasNotExported(
  field: ColumnField,
  text: string,
  stored: string,
  mapping: SchemaMapping,
): boolean {
  if (!mapping.recognized.some((recognized) => recognized === field)) return false;
  const isGivenName = field === "name" &&
    pointersOf(mapping.fields.name).includes(DEFAULT_FIELDS.name);
  return text === "" ||
    (isGivenName &&
      (FAMILY_NAME_FIRST.test(stored) ? stored.endsWith(text) : stored.startsWith(`${text} `)));
}

/**
 * Whether to write a cell of a row whose id names a user. One that says what an export would write
 * is left out, so that any exported user imports as unchanged; so is one that was not edited.
 */
function isChange(
  field: ColumnField,
  text: string,
  rules: RowRules,
  warnings: RowError[],
): boolean {
  const { current, baseline, firstRelease, scope } = rules;
  const stored = current && cellOf(current, field, scope.tree);
  if (text === stored) return false;
  if (stored && firstRelease && wasNotExported(field, text, stored, firstRelease)) return false;
  if (stored === undefined || !baseline?.covers(field)) return true;
  const isEdited = !baseline.had(field, text);
  if (baseline.had(field, stored)) return isEdited;
  if (isEdited) {
    const message = "was edited in the file, but has also changed since the export";
    refuse("edit_conflict", field, `${message}; export again, or import with overwrite`);
  }
  const message = `${field}: has changed since the export, and was left as it is now`;
  warnings.push({ code: "changed_since_export", message, field });
  return false;
}

/** The row's fields as a write takes them. Adds to its warnings. @throws {AppError} 400 */
export function inputOf(row: ImportRow, rules: RowRules): UserInput {
  const { scope, mapping, columns, current } = rules;
  if (row.fault) throw row.fault;
  const id = idOf(row);
  if (id !== null && !isUuid(id)) {
    refuse("invalid_id", "id", `"${clip(id)}" is no identity id; empty the cell to match by email`);
  }
  // A write keeps links to tenants that the directory lacks, and refuses input that names them.
  const lost = (current ? tenantIdsOf(current) : []).filter((id) => !scope.tree.get(id));
  const isNameable = (tenant: string): boolean => !lost.some((id) => tenant === `#${id}`);

  const input: UserInput = {};
  const statusCells: [StatusField, string][] = [];
  for (const { field, cell, number } of row.values) {
    const text = unescapeCell(cell);
    if (field === "id" || field === "password_hash") continue;
    if (!isChange(field, text, rules, row.warnings)) continue;
    if (text.length > MAX_CELL_LENGTH) {
      refuse("invalid_field", field, `may be at most ${MAX_CELL_LENGTH} characters`);
    }
    const trait = columns.traits.get(field);
    if (trait) {
      const pointer = trait.pointer.slice("/traits".length);
      if (text === "") {
        (input.removeTraits ??= []).push(pointer);
        continue;
      }
      const schemaId = textOf(row, "schemaId");
      const schema = trait.schemas.find(({ id }) => id === schemaId) ?? trait.schemas[0]!;
      const value = traitValue(schema, trait.pointer, text, number);
      if (typeof value === "string" || /e\+/i.test(text)) checkIntact(field, cell, mapping);
      (input.replaceTraits ??= {})[pointer] = value;
      continue;
    }
    checkIntact(field, cell, mapping);
    if (isStatusField(field)) statusCells.push([field, text]);
    const slug = (tenant: string): string => slugFor(tenant, field, scope);
    switch (field) {
      case "email":
        if (visible(text)) input.email = visible(text);
        break;
      case "name":
        input.name = text || null;
        break;
      case "phone":
        input.phone = visible(text).normalize("NFKC").replace(/\p{Pd}/gu, "-") || null;
        break;
      case "loginIds":
        input.loginIds = readTexts(text);
        break;
      case "tenantSlug":
        input.tenantSlug = text ? slug(text) : null;
        break;
      case "appointments":
        input.appointments = readAppointments(text).filter(([tenant]) => isNameable(tenant))
          .map(([tenant, title]) => ({ tenantSlug: slug(tenant), title }));
        break;
      case "joinedTenants":
        input.joinedTenantSlugs = readTexts(text).filter(isNameable).map(slug);
        break;
      default: {
        const name = metadataName(field);
        if (name !== null) input.metadata = { ...input.metadata, [name]: text || null };
      }
    }
  }
  const name = textOf(row, "name") ? undefined : nameFromParts(row);
  if (name !== undefined) input.name = name;
  const status = rules.statuses.combine(statusCells);
  if (status) input.status = status;

  const hasKey = current || input.email ||
    columns.keysOfNewUser(textOf(row, "schemaId") || undefined).some((key) => input[key]?.length);
  if (!hasKey) {
    if (id !== null) refuse("user_not_found", "id", "names no user in your scope");
    refuse("email_required", "email", "a row needs an email or an id");
  }
  return parseInput(userInputSchema, input, "invalid_field");
}

/**
 * What a row brings along for a new user. `providers` renames social providers, or drops them.
 * @throws {AppError} 400, which never quotes a hash.
 */
export function importedOf(
  row: ImportRow,
  providers: Readonly<Record<string, string | null>> = {},
): Imported {
  const passwordHash = withKratosPrefix(textOf(row, "password_hash") ?? "") || undefined;
  const problem = passwordHash && hashProblem(passwordHash);
  if (problem) {
    const advice = "export it again, or empty the cell and let the user recover their account";
    refuse("invalid_password_hash", "password_hash", `${problem}; ${advice}`);
  }

  const logins = row.values.filter(({ field }) => field === "socialLogins")
    .flatMap(({ cell }) => readTexts(unescapeCell(cell)));
  const socialLogins = [...new Set(logins)].flatMap((login) => {
    const [, name, subject] = /^([\w.-]{1,60}):([\x21-\x7e][\x20-\x7e]{0,190})$/.exec(login) ??
      refuse("invalid_field", "socialLogins", `"${clip(login)}" must be provider:subject`);
    const provider = Object.hasOwn(providers, name!) ? providers[name!] : name;
    return provider ? [{ provider, subject: subject! }] : [];
  });
  if (socialLogins.length > MAX_SOCIAL_LOGINS) {
    refuse("invalid_field", "socialLogins", `may list at most ${MAX_SOCIAL_LOGINS}`);
  }

  const verified = (["email", "phone"] as const).filter((contact) => {
    const text = textOf(row, `${contact}Verified`) ?? "";
    return hasHappened(text) ??
      refuse(
        "invalid_field",
        `${contact}Verified`,
        `"${clip(text)}" is neither yes, no nor a date`,
      );
  });
  return { passwordHash, socialLogins, verified };
}
