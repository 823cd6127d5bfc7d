import type { Scope } from "@/lib/access/scope.ts";
import {
  BlockedPointerError,
  isSameJson,
  patchBetween,
  pointerKeys,
  readPointer,
  withValue,
} from "@/lib/base/json.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import { pointersOf, type SchemaMapping } from "@/lib/users/model/mapping.ts";
import { summarize } from "@/lib/users/model/summarize.ts";
import type { TraitSchema, Violation } from "@/lib/users/model/trait_schema.ts";
import { identifierViolations } from "./check_traits.ts";
import { ProfileEditor } from "./edit_profile.ts";
import { withStatus } from "./edit_status.ts";
import {
  type MembershipChange,
  membershipChange,
  withAppointments,
  withPrimaryTenant,
} from "./edit_tenants.ts";
import { type FieldProblem, invalidField, invalidFields } from "./errors.ts";
import type { UserInput } from "./input.ts";
import type { LiveUser } from "./live_user.ts";

/** A user as a write would leave them. */
export interface Draft {
  before: Identity;
  after: Identity;
  /** The mapping of their schema. */
  mapping: SchemaMapping;
  memberships: MembershipChange;
  /** The input's fields that make a difference. */
  fields: string[];
}

export interface DraftRules {
  mapping: SchemaMapping;
  schema: TraitSchema;
  scope: Scope;
}

export function blankUser(schemaId: string): LiveUser {
  const identity: Identity = {
    id: "",
    schema_id: schemaId,
    state: "active",
    traits: {},
    metadata_public: null,
    metadata_admin: null,
    created_at: "",
    updated_at: "",
  };
  return { identity, joined: [] };
}

/** The request body's name for the value at a pointer into the identity. */
function fieldAt(pointer: string, { fields, searchableMetadata }: SchemaMapping): string {
  const { name, primaryTenant, ...others } = fields;
  if (typeof name === "string" && `${pointer}/`.startsWith(`${name}/`)) {
    return ["name", ...pointerKeys(pointer.slice(name.length))].join(".");
  }
  const parts = typeof name === "string" ? [] : Object.entries(name ?? {});
  const named = [
    ...parts.map(([part, at]) => [`name.${part}`, at as string] as const),
    ...Object.entries({ ...others, tenantSlug: primaryTenant }),
    ...Object.entries(searchableMetadata).map(([key, at]) => [`metadata.${key}`, at] as const),
  ].find(([, pointers]) => pointersOf(pointers).some((at) => `${pointer}/`.startsWith(`${at}/`)));
  return named?.[0] ?? pointerKeys(pointer).join(".");
}

export function problemsOf(
  violations: readonly Violation[],
  mapping: SchemaMapping,
): FieldProblem[] {
  return violations.map(({ pointer, ...rest }) => ({ field: fieldAt(pointer, mapping), ...rest }));
}

/** The tenants and the status need more authority than other traits, and have their own fields. */
function withoutTrait(
  identity: Identity,
  field: string,
  pointer: string,
  { fields }: SchemaMapping,
): Identity {
  if (readPointer(identity, pointer) === undefined) return identity;
  const after = withValue(identity, pointer, undefined);
  const lost = [fields.primaryTenant, fields.appointments, fields.status]
    .find((at) => !isSameJson(readPointer(identity, at), readPointer(after, at)));
  if (lost) throw invalidField(field, "mapped", `may not remove ${lost}; edit that field itself`);
  return after;
}

/**
 * Applies an input to a user, without calling anything.
 * @throws {AppError} 400 `invalid_field`, 403 `tenant_required` or 404 `tenant_not_found`.
 */
export function buildDraft(user: LiveUser, input: UserInput, rules: DraftRules): Draft {
  const { mapping, schema, scope } = rules;
  const editor = new ProfileEditor(mapping, schema);
  const before = user.identity;
  const fields: string[] = [];
  let after = before;
  function edit<Value>(
    field: string,
    value: Value | undefined,
    change: (to: Value) => Identity,
  ): void {
    if (value === undefined) return;
    try {
      const next = change(value);
      if (!isSameJson(next, after) && !fields.includes(field)) fields.push(field);
      after = next;
    } catch (error) {
      if (!(error instanceof BlockedPointerError)) throw error;
      throw invalidField(field, "occupied", `would overwrite other data: ${error.message}`);
    }
  }

  edit("email", input.email, (to) => editor.contact(after, "email", to));
  edit("name", input.name, (to) => editor.name(after, to));
  edit("phone", input.phone, (to) => editor.contact(after, "phone", to));
  // One trait may be both the email and a login ID. Unchanged IDs must not undo a new email.
  if (!isSameJson(input.loginIds, summarize(before, [], mapping).loginIds)) {
    edit("loginIds", input.loginIds, (to) => editor.loginIds(after, to));
  }
  edit("status", input.status, (to) => withStatus(after, mapping.fields.status, to));
  for (const [name, value] of Object.entries(input.metadata ?? {})) {
    edit(`metadata.${name}`, value, (to) => editor.metadata(after, name, to));
  }
  for (const [name, value] of Object.entries(input.traits ?? {})) {
    edit(`traits.${name}`, value, (to) => editor.trait(after, name, to));
  }
  for (const [pointer, value] of Object.entries(input.replaceTraits ?? {})) {
    const field = `traits.${pointerKeys(pointer)[0]}`;
    edit(field, value, (to) => editor.replaceTrait(after, pointer, to));
  }
  // From the end, so that removing an array's item does not move the next one to be removed.
  const removals = [...new Set(input.removeTraits)]
    .sort((a, b) => b.localeCompare(a, "en", { numeric: true }));
  for (const pointer of removals) {
    const field = `traits.${pointerKeys(pointer)[0]}`;
    edit(field, `/traits${pointer}`, (at) => withoutTrait(after, field, at, mapping));
  }
  const { primaryTenant, appointments } = mapping.fields;
  edit("tenantSlug", input.tenantSlug, (to) => withPrimaryTenant(after, primaryTenant, to, scope));
  edit(
    "appointments",
    input.appointments,
    (to) => withAppointments(after, appointments, to, scope),
  );

  const memberships = input.joinedTenantSlugs
    ? membershipChange(user.joined, input.joinedTenantSlugs, scope)
    : { add: [], remove: [] };
  if (memberships.add.length + memberships.remove.length > 0) fields.push("joinedTenantSlugs");

  if (before.id === "" || patchBetween(before.traits, after.traits).length > 0) {
    // Kratos has accepted the stored traits, so it judges whatever the edit did not cause.
    const known = before.id === "" ? [] : schema.check(before.traits);
    const isOld = (violation: Violation): boolean =>
      known.some((old) => isSameJson(old, violation)) &&
      isSameJson(readPointer(before, violation.pointer), readPointer(after, violation.pointer));
    const broken = schema.check(after.traits).filter((violation) => !isOld(violation));
    const violations = broken.length > 0 ? broken : identifierViolations({ before, after }, schema);
    if (violations.length > 0) throw invalidFields(problemsOf(violations, mapping));
  }
  return { before, after, mapping, memberships, fields };
}
