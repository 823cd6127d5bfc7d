import { isGlobal, type Scope } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { digest } from "@/lib/base/digest.ts";
import { AppError } from "@/lib/base/errors.ts";
import { isObject } from "@/lib/base/json.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import type { Mapping } from "@/lib/users/model/mapping.ts";
import { belongsTo } from "@/lib/users/model/selection.ts";
import { tenancyOf } from "@/lib/users/model/summarize.ts";

/** A user as Kratos and Keto have them now. */
export interface LiveUser {
  identity: Identity;
  /** The ids of the joined tenants. */
  joined: readonly string[];
}

export function userNotFound(): AppError {
  return new AppError(404, "user_not_found", "id names no user in your scope");
}

export function isVisible({ identity, joined }: LiveUser, scope: Scope, mapping: Mapping): boolean {
  return belongsTo(tenancyOf(identity, joined, mapping), scope.tenantIds);
}

/**
 * Reads a user live, and repairs their entry in the mirror if it differs.
 * @throws {AppError} the same 404 whether the user is unknown or out of scope.
 */
export async function readUser(services: Services, scope: Scope, id: string): Promise<LiveUser> {
  const identity = await services.kratos.get(id).catch((error) => {
    // Nobody can tell which tenant an unreadable identity is in.
    if (error?.code === "identity_unreadable" && !isGlobal(scope)) return null;
    throw error;
  });
  const { config } = services.settings;
  const user = identity &&
    { identity, joined: await services.keto?.joinedTenants(identity.id) ?? [] };
  const schemas = await services.schemas.load(identity ? [identity] : []);
  await services.mirror.writes.notice(id, user && schemas.summarize(user.identity, user.joined));
  if (!user || !isVisible(user, scope, config)) throw userNotFound();
  return user;
}

function withSortedKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withSortedKeys);
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.keys(value).sort().map((key) => [key, withSortedKeys(value[key])]),
  );
}

/** A digest of all that an edit can change. Some Kratos versions never advance `updated_at`. */
export function versionOf({ identity, joined }: LiveUser): string {
  const { id, schema_id, state, traits, metadata_public, metadata_admin, external_id } = identity;
  const content = [id, schema_id, state, traits, metadata_public, metadata_admin, external_id];
  if (identity.organization_id) content.push(identity.organization_id);
  return digest(withSortedKeys([content, joined.toSorted()]));
}
