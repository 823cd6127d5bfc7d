import { z } from "zod";
import type { Actor } from "@/lib/access/access.ts";
import { grantItemSchema, toGrantItem } from "@/lib/access/grant_item.ts";
import { PERMISSIONS, refusalOf } from "@/lib/access/permissions.ts";
import { narrowedTo, type Scope } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { readPointer } from "@/lib/base/json.ts";
import { identifiersOf } from "@/lib/ory/credentials.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import { tenantRef, tenantRefSchema } from "@/lib/tenants/directory/tree.ts";
import type { SchemaMapping } from "@/lib/users/model/mapping.ts";
import { summarize } from "@/lib/users/model/summarize.ts";
import { STATUSES } from "@/lib/users/model/summary.ts";
import { toItem, userItemSchema } from "@/lib/users/read/item.ts";
import { signInMethodsSchema, toSignInMethods } from "@/lib/users/read/sign_in_methods.ts";
import { targetOf } from "./authorize.ts";
import { ARCHIVED_AT, contradictedStatus } from "./edit_status.ts";
import { isAssignable } from "./edit_tenants.ts";
import { asFailure } from "./errors.ts";
import { type LiveUser, readUser, versionOf } from "./live_user.ts";

const linkSchema = tenantRefSchema.extend({
  inScope: z.boolean().describe("Whether the requester's edits reach this tenant"),
});

export const userDetailSchema = userItemSchema.extend({
  version: z.string().describe("Also the ETag. Send it with an edit to be told of conflicts"),
  schemaId: z.string(),
  updatedAt: z.string(),
  archivedAt: z.string().nullable(),
  contradictedStatus: z.enum(STATUSES).nullable()
    .describe("The status in the metadata, if Kratos's state disagrees with it"),
  traits: z.unknown().describe("Every trait, as Kratos has it"),
  appointments: z.array(linkSchema.extend({ title: z.string().nullable() })),
  joinedTenants: z.array(linkSchema),
  addresses: z.array(z.object({
    value: z.string(),
    via: z.string(),
    verified: z.boolean().nullable().describe("Null for an address that Kratos does not verify"),
    forRecovery: z.boolean(),
  })),
  credentials: z.array(z.string())
    .describe("The types that Kratos lists, `password` even if none is set. `signIn` is exact"),
  signIn: signInMethodsSchema.nullable().describe("Null if Kratos failed to answer this part"),
  grants: z.array(grantItemSchema).describe("The roles that this user holds"),
  permissions: z.array(z.enum(PERMISSIONS)).describe("What the requester may do to this user"),
  readOnlyBecause: z.string().nullable().describe("The error code that an edit would get"),
  noSupportBecause: z.string().nullable()
    .describe("The error code that a help-desk action, such as recovery, would get"),
});

export type UserDetail = z.output<typeof userDetailSchema>;
export type TenantLink = z.output<typeof linkSchema>;

function addressesOf(identity: Identity): UserDetail["addresses"] {
  const { verifiable_addresses: verifiable = [], recovery_addresses: recovery = [] } = identity;
  const vias = new Map([...verifiable, ...recovery].map(({ value, via }) => [value, via]));
  return [...vias].map(([value, via]) => ({
    value,
    via,
    verified: verifiable.find((address) => address.value === value)?.verified ?? null,
    forRecovery: recovery.some((address) => address.value === value),
  }));
}

function describe(
  user: LiveUser,
  scope: Scope,
  mapping: SchemaMapping,
): Omit<UserDetail, "signIn" | "grants" | "permissions" | "readOnlyBecause" | "noSupportBecause"> {
  const { identity } = user;
  const summary = summarize(identity, user.joined, mapping);
  const link = (id: string): TenantLink[] => {
    const tenant = scope.tree.get(id);
    return tenant
      ? [{ ...tenantRef(tenant), inScope: isAssignable(narrowedTo(scope, "admin"), id) }]
      : [];
  };
  const isUnlinked = (type: string): boolean =>
    (type === "oidc" || type === "saml") && identifiersOf(identity, type).length === 0;
  const archivedAt = readPointer(identity, ARCHIVED_AT);
  return {
    ...toItem(summary, scope.tree),
    version: versionOf(user),
    schemaId: identity.schema_id,
    updatedAt: identity.updated_at,
    archivedAt: summary.status === "archived" && typeof archivedAt === "string" ? archivedAt : null,
    contradictedStatus: contradictedStatus(identity, mapping.fields.status),
    traits: identity.traits,
    appointments: summary.appointments.flatMap(({ tenantId, title }) =>
      link(tenantId).map((tenant) => ({ ...tenant, title }))
    ),
    joinedTenants: summary.joinedTenantIds.flatMap(link),
    addresses: addressesOf(identity),
    credentials: Object.keys(identity.credentials ?? {}).filter((type) => !isUnlinked(type)).sort(),
  };
}

/** A user as Kratos and Keto have them now. @throws {AppError} 404 out of scope, or 503. */
export async function readDetail(
  services: Services,
  actor: Actor,
  id: string,
): Promise<UserDetail> {
  const { scope } = actor;
  const user = await readUser(services, scope, id);
  const [target, credentials] = await Promise.all([
    targetOf(services, user),
    services.kratosCredentials.read(user.identity.id).catch(asFailure),
  ]);
  return {
    ...describe(user, scope, (await services.schemas.load()).mappingOf(user.identity.schema_id)),
    signIn: credentials instanceof AppError ? null : toSignInMethods(credentials),
    grants: target.grants.map((grant) => toGrantItem(grant, scope.tree)),
    permissions: PERMISSIONS.filter((permission) => !refusalOf(scope, permission, target)),
    readOnlyBecause: refusalOf(scope, "manage", target)?.code ?? null,
    noSupportBecause: refusalOf(scope, "support", target)?.code ?? null,
  };
}
