import type { Actor } from "@/lib/access/access.ts";
import { holdsTenant, isGlobal } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import { summarize } from "@/lib/users/model/summarize.ts";

/**
 * Checks that an actor may change a user whom they can see. It asks Keto only for a tenant admin.
 * @throws {AppError} 403 `primary_tenant_out_of_scope` or `user_outranks_you`.
 */
export async function requireAuthority(
  { access, settings }: Services,
  { scope }: Actor,
  identity: Identity,
): Promise<void> {
  if (isGlobal(scope)) return;
  const { primaryTenantId } = summarize(identity, [], settings.config);
  if (primaryTenantId === null || !holdsTenant(scope, primaryTenantId)) {
    const message = "only an admin of this user's primary tenant may change them";
    throw new AppError(403, "primary_tenant_out_of_scope", message);
  }
  const grants = await access.grants(identity.id);
  if (grants.global || !grants.tenantIds.every((id) => holdsTenant(scope, id))) {
    throw new AppError(403, "user_outranks_you", "this user holds admin grants beyond your own");
  }
}

/** @throws {AppError} 403 `self_lockout` if the user to be disabled or deleted is the actor. */
export function refuseLockout(actor: Actor, userId: string): void {
  if (actor.id !== userId) return;
  throw new AppError(403, "self_lockout", "you cannot disable or delete your own account");
}
