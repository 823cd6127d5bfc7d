import { DEFAULT_METADATA, type Mapping } from "./mapping.ts";
import type { UserSummary } from "./summary.ts";

/** The optional fields that a user has, named as in a write: `phone`, `metadata.department`. */
export function fieldsOf(
  user: Pick<UserSummary, "name" | "email" | "phone" | "loginIds" | "metadata">,
): string[] {
  const fields = Object.keys(user.metadata).map((name) => `metadata.${name}`);
  if (user.name.trim()) fields.push("name");
  if (user.email) fields.push("email");
  if (user.phone) fields.push("phone");
  if (user.loginIds.length > 0) fields.push("loginIds");
  return fields;
}

/** The fields that anyone had at the last sync. Null when that is not known. */
export type FieldsInUse = readonly string[] | null;

/** Whether forms and templates offer a field. The default metadata is offered once someone has it. */
export function isOffered(
  field: string,
  { searchableMetadata }: Pick<Mapping, "searchableMetadata">,
  inUse: FieldsInUse,
): boolean {
  const isDefault = field.startsWith("metadata.") && searchableMetadata === DEFAULT_METADATA;
  return !isDefault || (inUse?.includes(field) ?? true);
}
