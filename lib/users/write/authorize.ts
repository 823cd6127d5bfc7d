import type { Actor } from "@/lib/access/access.ts";
import { type Permission, refusalOf, type Target } from "@/lib/access/permissions.ts";
import { isGlobal } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { tenancyOf } from "@/lib/users/model/summarize.ts";
import { tenantIdsOf } from "@/lib/users/model/summary.ts";
import { type LiveUser, readUser } from "./live_user.ts";

/** A user's tenants, with their grants as Keto has them now. */
export async function targetOf(
  { access, settings }: Services,
  { identity, joined }: LiveUser,
): Promise<Target> {
  const tenancy = tenancyOf(identity, joined, settings.config);
  return {
    primaryTenantId: tenancy.primaryTenantId,
    tenantIds: tenantIdsOf(tenancy),
    grants: await access.grants(identity.id),
  };
}

/**
 * Checks that an actor has a permission over a user whom they can see.
 * @throws {AppError} 403 `role_required`, `primary_tenant_out_of_scope` or `user_outranks_you`.
 */
export async function authorize(
  services: Services,
  { scope }: Actor,
  permission: Permission,
  user: LiveUser,
): Promise<void> {
  // The rule never refuses a global admin, so their imports skip a Keto call for each row.
  if (isGlobal(scope)) return;
  const refusal = refusalOf(scope, permission, await targetOf(services, user));
  if (refusal) throw refusal;
}

/** Reads a user live for an act. @throws {AppError} 404 out of scope, or as `authorize` does. */
export async function authorizedUser(
  services: Services,
  actor: Actor,
  permission: Permission,
  id: string,
): Promise<LiveUser> {
  const user = await readUser(services, actor.scope, id);
  await authorize(services, actor, permission, user);
  return user;
}

/** @throws {AppError} 403 `self_lockout` if the user to be disabled or deleted is the actor. */
export function refuseLockout(actor: Actor, userId: string): void {
  if (actor.id !== userId) return;
  throw new AppError(403, "self_lockout", "you cannot disable or delete your own account");
}
