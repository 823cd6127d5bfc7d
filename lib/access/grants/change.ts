import { z } from "zod";
import type { Actor } from "@/lib/access/access.ts";
import { refusalOf } from "@/lib/access/permissions.ts";
import {
  coversGrants,
  holdsRole,
  isGlobal,
  requireRole,
  roleRequired,
  type Scope,
  tenantInScope,
} from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { auditedIfRefused, recordAct } from "@/lib/audit/audit.ts";
import { AppError } from "@/lib/base/errors.ts";
import { oneOf } from "@/lib/base/paging/params.ts";
import { withLocks } from "@/lib/mirror/locks.ts";
import { type Assignment, isGlobalAdminRole, ROLES } from "@/lib/ory/grant.ts";
import type { Keto } from "@/lib/ory/keto.ts";
import { userLock } from "@/lib/users/write/apply_writes.ts";
import { authorizedUser } from "@/lib/users/write/authorize.ts";
import { keepingAnAdmin } from "@/lib/users/write/last_admin.ts";

/** Strict, since a misspelt `tenantSlug` would make the grant global. */
export const grantRequestSchema = z.strictObject({
  userId: z.string().min(1).max(100).toLowerCase(),
  role: oneOf(ROLES),
  tenantSlug: z.string().min(1, "must not be empty; leave it out for a global grant").max(200)
    .nullish().describe("Absent or null for a global grant"),
});

export type GrantRequest = z.output<typeof grantRequestSchema>;

/** The tenant on which an admin may give and take roles. @throws {AppError} 403 or 404. */
export function administeredTenantId(scope: Scope, slug: string | null | undefined): string | null {
  const tenantId = slug ? tenantInScope(scope, slug).id : null;
  if (holdsRole(scope, "admin", tenantId)) return tenantId;
  throw roleRequired("admin", slug ? "on the tenant that tenantSlug names" : "globally");
}

/** Runs a change under the user's lock, and audits it unless it finds nothing to do. */
async function change(
  { audit, keto, mirror }: Services,
  { id: actor, scope }: Actor,
  action: "grant.add" | "grant.remove",
  { userId, role, tenantSlug }: GrantRequest,
  write: (keto: Keto, assignment: Assignment) => Promise<boolean>,
): Promise<boolean> {
  const known = tenantSlug ? scope.tree.bySlug(tenantSlug) : undefined;
  // The list shows a tenant that has left the directory by its id, so that its grants can be removed.
  const isOrphan = action === "grant.remove" && !known && isGlobal(scope);
  const named = (isOrphan ? tenantSlug : known?.id) ?? null;
  const act = {
    actor,
    action,
    target: userId,
    fields: [],
    detail: { role, ...named && { tenantId: named } },
  };

  const isChanged = await auditedIfRefused(audit, act, () => {
    requireRole(scope, "admin");
    const tenantId = isOrphan ? named : administeredTenantId(scope, tenantSlug);
    if (!keto) {
      throw new AppError(501, "keto_required", "roles need Keto; without it, edit ADMIN_IDS");
    }
    return withLocks(mirror.store, [userLock(userId)], () => write(keto, { role, tenantId }));
  });
  if (isChanged) recordAct(audit, act);
  return isChanged;
}

/**
 * Gives a role to a user in scope. False if they already held it directly.
 * @throws {AppError} 403, 404 or 501.
 */
export function addGrant(
  services: Services,
  actor: Actor,
  request: GrantRequest,
): Promise<boolean> {
  return change(services, actor, "grant.add", request, async (keto, assignment) => {
    const { identity } = await authorizedUser(services, actor, "change_roles", request.userId);
    if (!coversGrants(actor.scope, await keto.grantsOfHolders(assignment))) {
      throw new AppError(
        403,
        "grant_beyond_yours",
        "in Keto, this role brings a grant beyond your own",
      );
    }
    return await keto.addGrant(identity.id, assignment);
  });
}

/**
 * Takes a direct grant away. Its holder need not belong to the tenant, nor still exist.
 * @throws {AppError} 403, 404 `grant_not_found`, 409 `held_through_group` or `last_admin`, or 501.
 */
export async function removeGrant(
  services: Services,
  actor: Actor,
  request: GrantRequest,
): Promise<void> {
  const { userId } = request;
  await change(services, actor, "grant.remove", request, async (keto, assignment) => {
    const { role, tenantId } = assignment;
    const grants = await keto.grants(userId);
    const held = grants.filter((grant) => grant.role === role && grant.tenantId === tenantId);
    if (held.length === 0) throw new AppError(404, "grant_not_found", "userId holds no such grant");

    const target = {
      primaryTenantId: null,
      tenantIds: tenantId === null ? [] : [tenantId],
      grants,
    };
    const refusal = refusalOf(actor.scope, "change_roles", target);
    if (refusal) throw refusal;
    const group = held.find((grant) => grant.group !== null)?.group;
    if (!held.some((grant) => grant.group === null)) {
      const message = `the user holds this role through ${group}; change that group in Keto`;
      throw new AppError(409, "held_through_group", message, { group });
    }

    const lost = group ? [] : [assignment, ...await keto.grantsOfHolders(assignment)];
    const demoted = lost.some(isGlobalAdminRole) ? [userId] : [];
    return await keepingAnAdmin(services, actor, demoted, (refusals) => {
      if (refusals.has(userId)) throw refusals.get(userId);
      return keto.removeGrant(userId, assignment);
    });
  });
}
