import { z } from "zod";
import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { isObject, isSameJson, pointerKeys } from "@/lib/base/json.ts";
import { passkeysOf } from "@/lib/ory/credentials.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import type { Schemas } from "@/lib/users/model/schemas.ts";
import { readEach } from "@/lib/users/model/trait_schema.ts";
import { changeUser } from "@/lib/users/write/act_on_user.ts";
import { tenantOf } from "@/lib/users/write/apply_writes.ts";
import { authorizedUser } from "@/lib/users/write/authorize.ts";
import type { Draft } from "@/lib/users/write/build_draft.ts";
import { identifierViolations } from "@/lib/users/write/check_traits.ts";
import { invalidField, invalidFields, versionConflict } from "@/lib/users/write/errors.ts";
import { storableJson } from "@/lib/users/write/input.ts";
import { versionOf } from "@/lib/users/write/live_user.ts";
import { receiptSchema } from "@/lib/users/write/save_user.ts";
import { Holders, requireUnique } from "@/lib/users/write/uniqueness.ts";
import { warningsOf, writeWarningSchema } from "@/lib/users/write/warnings.ts";
import { OryWriter } from "@/lib/users/write/write_to_ory.ts";

/** Each field of the API, with the member of the identity that it replaces whole. */
const MEMBERS = {
  schemaId: "schema_id",
  externalId: "external_id",
  traits: "traits",
  metadataPublic: "metadata_public",
  metadataAdmin: "metadata_admin",
} as const;

export type RawField = keyof typeof MEMBERS;

const FIELDS = Object.keys(MEMBERS) as RawField[];

export const rawIdentitySchema = z.object({
  version: z.string().describe("Also the ETag. It is not the version of `GET /users/:id`"),
  schemaId: z.string(),
  externalId: z.string().nullable(),
  traits: z.unknown(),
  metadataPublic: z.unknown(),
  metadataAdmin: z.unknown(),
});

export const rawEditSchema = z.strictObject({
  version: z.string().max(100).describe("The version last read; 409 if it is not current"),
  schemaId: z.string().min(1).max(200),
  externalId: storableJson.pipe(z.string().min(1).max(255).nullable())
    .meta({ type: ["string", "null"] }),
  traits: storableJson.refine(isObject, "must be an object"),
  metadataPublic: storableJson,
  metadataAdmin: storableJson,
  confirmIdentifiers: z.boolean().describe("Goes ahead after 409 `identifiers_change`"),
}).partial();

export const rawSavedSchema = receiptSchema.extend({
  changed: z.array(z.string()),
  warnings: z.array(writeWarningSchema),
});

export type RawIdentity = z.output<typeof rawIdentitySchema>;
export type RawEdit = z.output<typeof rawEditSchema>;
export type RawSaved = z.output<typeof rawSavedSchema>;

function rawVersionOf(identity: Identity): string {
  return versionOf({ identity, joined: [] });
}

/** What Kratos stores for a user, unmapped. Only a global admin may read it. */
export async function readRaw(services: Services, actor: Actor, id: string): Promise<RawIdentity> {
  const { identity } = await authorizedUser(services, actor, "manage_raw", id);
  return {
    version: rawVersionOf(identity),
    schemaId: identity.schema_id,
    externalId: identity.external_id ?? null,
    traits: identity.traits,
    metadataPublic: identity.metadata_public,
    metadataAdmin: identity.metadata_admin,
  };
}

function toDraft(before: Identity, edit: RawEdit, schemas: Schemas): Draft {
  const fields = FIELDS.filter((field) =>
    edit[field] !== undefined && !isSameJson(edit[field], before[MEMBERS[field]] ?? null)
  );
  const after: Identity = {
    ...before,
    ...Object.fromEntries(fields.map((field) => [MEMBERS[field], edit[field]])),
  };
  after.external_id ??= undefined;
  schemas.checkChoice(after.schema_id);
  const mapping = schemas.mappingOf(after.schema_id);
  return { before, after, mapping, fields, memberships: { add: [], remove: [] } };
}

interface Identifier {
  method: string;
  value: string;
}

/** What the traits sign in with, by method, as Kratos stores it. */
function identifiersIn(identity: Identity, schemas: Schemas): Identifier[] {
  return schemas.byId(identity.schema_id).textTraits().flatMap(({ pointer, signInMethods }) =>
    readEach(identity, pointer).filter((value) => (value ?? "") !== "").flatMap((value) =>
      signInMethods.map((method) => ({ method, value: String(value).trim().toLowerCase() }))
    )
  );
}

/** Those that would still sign in: Kratos keeps a method's identifiers if the traits give it none. */
async function stillAccepted(
  { kratosCredentials }: Services,
  id: string,
  removed: readonly Identifier[],
  next: readonly Identifier[],
): Promise<Identifier[]> {
  const kept = removed.filter(({ method }) => !next.some((other) => other.method === method));
  if (kept.length === 0) return [];
  const credentials = await kratosCredentials.read(id);
  const isSetUp: Record<string, boolean> = {
    password: credentials.hasPassword,
    webauthn: passkeysOf(credentials).length > 0,
    code: true,
  };
  return kept.filter(({ method }) => isSetUp[method]);
}

/** @throws {AppError} 400 `invalid_field`, or 409 `identifiers_change` unless that is confirmed. */
async function checkTraits(
  services: Services,
  draft: Draft,
  schemas: Schemas,
  isConfirmed = false,
): Promise<void> {
  const { before, after } = draft;
  const schema = schemas.byId(after.schema_id);
  const violations = [...schema.check(after.traits), ...identifierViolations(draft, schema)];
  if (violations.length > 0) {
    throw invalidFields(
      violations.map(({ pointer, ...rest }) => ({
        field: pointerKeys(pointer).join("."),
        ...rest,
      })),
    );
  }

  const [old, next] = [identifiersIn(before, schemas), identifiersIn(after, schemas)];
  const removed = old.filter((one) => !next.some((other) => isSameJson(one, other)));
  const kept = await stillAccepted(services, before.id, removed, next);
  const hidden = kept.find(({ value }) => !next.some((other) => other.value === value));
  if (hidden) {
    const message = `this schema has no identifier for ${hidden.method} sign-in, so Kratos would ` +
      "go on accepting the user's present one; choose another schema, or suspend the user";
    throw invalidField("schemaId", "lastIdentifier", message);
  }

  const gone = removed.filter((one) => !kept.includes(one));
  if (gone.length === 0 || isConfirmed) return;
  const [lost, remaining] = [gone, next].map((
    list,
  ) => [...new Set(list.map(({ value }) => value))]);
  const message = "the user would lose identifiers that they sign in with (see `lost` and " +
    "`remaining`); send confirmIdentifiers to go ahead";
  throw new AppError(409, "identifiers_change", message, { lost, remaining });
}

/** Kratos's 409 does not name the field. The external id is to blame if nothing else can be. */
function explainConflict(error: AppError, { fields }: Draft): AppError {
  if (error.code !== "kratos_conflict") return error;
  const suspects = fields.filter((field) => !field.startsWith("metadata"));
  if (suspects.join() === "externalId") {
    const message = "externalId: another user has this external id";
    return new AppError(409, "external_id_taken", message, { field: "externalId" });
  }
  const message = `another user has an identifier among: ${suspects.join(", ")}`;
  return new AppError(409, error.code, message, { field: "traits" });
}

/**
 * Replaces the named members of an identity, in one write. A move to another schema takes the new
 * traits with it.
 * @throws {AppError} 400 `invalid_field`, 409, or 501 `external_id_unsupported`.
 */
export async function editRaw(
  services: Services,
  actor: Actor,
  id: string,
  edit: RawEdit,
): Promise<RawSaved> {
  const act = {
    id,
    action: "user.edit_raw",
    permission: "manage_raw",
    fields: FIELDS.filter((field) => edit[field] !== undefined),
  } as const;
  let draft: Draft | undefined;
  const receipt = await changeUser(services, actor, act, async (before, tracker) => {
    if (edit.version !== undefined && edit.version !== rawVersionOf(before)) {
      throw versionConflict();
    }
    const schemas = await services.schemas.load([before]);
    draft = toDraft(before, edit, schemas);
    const { fields } = draft;
    if (fields.includes("traits") || fields.includes("schemaId")) {
      await checkTraits(services, draft, schemas, edit.confirmIdentifiers);
    }
    if (fields.includes("externalId") && await services.kratos.isV1()) {
      const message = "externalId: this Kratos has no external ids, which came in v25.4";
      throw new AppError(501, "external_id_unsupported", message, { field: "externalId" });
    }
    await requireUnique(draft, new Holders(services, schemas));
    const checks = { emailRaces: true, lostPatches: false };
    const result = await new OryWriter(services, schemas, tracker, checks).update(draft, true);
    if (result instanceof AppError) throw explainConflict(result, draft);
    return { fields, tenant: tenantOf(draft, "update") };
  });
  return { changed: draft!.fields, warnings: warningsOf(draft!), ...receipt };
}
