/** What the reply says about one row. It quotes only the start of a value, and never a hash. */
import { clip } from "@/lib/base/clip.ts";
import type { AppError } from "@/lib/base/errors.ts";
import { escapeKey, readPointer } from "@/lib/base/json.ts";
import { holdsHash } from "@/lib/ory/password_hash.ts";
import type { TenantTree } from "@/lib/tenants/directory/tree.ts";
import { displayName, summarize } from "@/lib/users/model/summarize.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import type { WriteOutcome } from "@/lib/users/write/apply_writes.ts";
import type { Draft } from "@/lib/users/write/build_draft.ts";
import type { Imported, Write } from "@/lib/users/write/input.ts";
import type { WritePlan } from "@/lib/users/write/plan_writes.ts";
import { warningsOf } from "@/lib/users/write/warnings.ts";
import { cellOf, type ColumnField } from "./columns.ts";
import type { RowError, RowReport } from "./import_report.ts";
import { type ImportRow, REMOVED, textOf } from "./import_row.ts";
import { idOf, nameFromParts } from "./row_input.ts";

/** Longer than any address. */
const MAX_VALUE_LENGTH = 256;
const MAX_MESSAGE_LENGTH = 500;

const DELETED_SINCE_EXPORT: RowError = {
  code: "deleted_since_export",
  message:
    "the user was deleted, or left your scope, after the export, and is not created again; " +
    "to create them, empty the id cell",
};
const RECREATES: RowError = {
  code: "recreates",
  message: "id: names no user here, perhaps a deleted one; the row creates a user with a new id",
  field: "id",
};
const REACTIVATES: RowError = {
  code: "reactivates",
  message: "status: the row reactivates a user who could not sign in",
  field: "status",
};
const CREDENTIALS_UNUSED: RowError = {
  code: "credentials_unused",
  message: "the user exists, so their password and social logins stay as they are",
};

/** A row that asks for a write. */
export interface RowWrite {
  row: ImportRow;
  /** The user whom the row's id names. */
  current: UserSummary | undefined;
  write: Write;
}

type Change = NonNullable<RowReport["changes"]>[number];

function quoted(text: string, maxLength = MAX_VALUE_LENGTH): string {
  const start = clip(text, maxLength);
  return holdsHash(start) ? start.replace(/[${]\S+/g, REMOVED) : start;
}

function quotedDeeply(value: unknown): unknown {
  if (typeof value === "string") return quoted(value);
  if (Array.isArray(value)) return value.map(quotedDeeply);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, it]) => [key, quotedDeeply(it)]));
}

/** The column for a field of a write. */
function columnOf(field: string): ColumnField {
  return field.replace("joinedTenantSlugs", "joinedTenants") as ColumnField;
}

export function problemOf({ code, message, details: { field } }: AppError): RowError {
  const problem = { code, message: quoted(message, MAX_MESSAGE_LENGTH) };
  return typeof field === "string" ? { ...problem, field: columnOf(clip(field)) } : problem;
}

function userOf(row: ImportRow, current?: UserSummary): RowReport["user"] {
  const name = textOf(row, "name") || displayName(nameFromParts(row) ?? "") || current?.name;
  const email = textOf(row, "email") || current?.email;
  return { id: current?.id ?? null, email: quoted(email ?? ""), name: quoted(name ?? "") };
}

export function failedRow(row: ImportRow, error: AppError, current?: UserSummary): RowReport {
  const user = userOf(row, current);
  return { line: row.line, action: "error", user, error: problemOf(error), warnings: [] };
}

/** A row of an export whose user is gone. */
export function deletedRow(row: ImportRow): RowReport {
  const warnings = [DELETED_SINCE_EXPORT];
  return { line: row.line, action: "unchanged", user: userOf(row), error: null, warnings };
}

function fieldChanges(draft: Draft, tree: TenantTree): Change[] {
  if (draft.fields.length === 0) return [];
  const sides = [
    {
      identity: draft.before,
      user: summarize(draft.before, draft.memberships.remove, draft.mapping),
    },
    { identity: draft.after, user: summarize(draft.after, draft.memberships.add, draft.mapping) },
  ];
  return [...new Set(draft.fields)].map(columnOf).map((field) => {
    const [from, to] = sides.map(({ identity, user }) => {
      const trait = `/${escapeKey(field.slice("traits.".length))}`;
      const value = cellOf(user, field, tree) ?? readPointer(identity.traits, trait) ?? "";
      return quoted(typeof value === "string" ? value : JSON.stringify(value));
    });
    return { field, from: draft.before.id === "" ? "" : from!, to: to! };
  });
}

function importedChanges({ passwordHash, socialLogins, verified }: Imported): Change[] {
  const logins = socialLogins.map(({ provider, subject }) => `${provider}:${subject}`).join("; ");
  return [
    ...passwordHash ? [{ field: "password_hash", from: "", to: "set" }] : [],
    ...logins ? [{ field: "socialLogins", from: "", to: quoted(logins) }] : [],
    ...verified.map((contact) => ({ field: `${contact}Verified`, from: "", to: "true" })),
  ];
}

/** The report of a row whose write was planned or carried out. */
export function writtenRow(
  { row, current, write }: RowWrite,
  result: WritePlan | WriteOutcome,
  tree: TenantTree,
): RowReport {
  if (result.action === "error") return failedRow(row, result.error, current);
  const { action, id } = result;
  const { input, imported } = write;
  const { fields } = "draft" in result ? result.draft : result;
  const isNew = action === "create";
  const warnings: RowError[] = [
    ...row.warnings,
    ..."draft" in result ? warningsOf(result.draft) : result.warnings,
    ...!isNew && fields.includes("status") && input.status === "active" ? [REACTIVATES] : [],
    ...isNew && idOf(row) !== null ? [RECREATES] : [],
    ...!isNew && (imported?.passwordHash || imported?.socialLogins.length)
      ? [CREDENTIALS_UNUSED]
      : [],
  ];
  const { replaceTraits: _, removeTraits: __, ...shown } = input;
  const user = { ...quotedDeeply(shown) as object, ...userOf(row, current), id };
  const report = { line: row.line, action, user, error: null, warnings };
  if (!("draft" in result)) return report;
  const changes = [
    ...fieldChanges(result.draft, tree),
    ...isNew && imported ? importedChanges(imported) : [],
  ];
  return { ...report, changes };
}
