import { coversGrants, isGlobal, type Scope } from "@/lib/access/scope.ts";
import { inParallel } from "@/lib/base/batches.ts";
import { AppError } from "@/lib/base/errors.ts";
import { isGlobalAdminRole } from "@/lib/ory/grant.ts";
import type { Keto } from "@/lib/ory/keto.ts";
import type { Draft } from "./build_draft.ts";

const field = "joinedTenantSlugs";

/**
 * Checks a draft's change of memberships against Keto, where a tenant's members may be a group.
 * @throws {AppError} 501 `keto_read_only`, 403 `grant_beyond_yours` or 409 `held_through_group`.
 */
export async function checkMemberships(
  keto: Keto | null,
  scope: Scope,
  { before, memberships: { add, remove } }: Draft,
): Promise<void> {
  if (add.length + remove.length === 0) return;
  if (!keto?.canWrite) {
    const message = `${field}: changing memberships needs KETO_WRITE_URL`;
    throw new AppError(501, "keto_read_only", message, { field });
  }
  const slugOf = (id: string): string => JSON.stringify(scope.tree.get(id)?.slug);

  await inParallel(isGlobal(scope) ? [] : add, async (id) => {
    if (coversGrants(scope, await keto.grantsOfMembers(id))) return;
    const message = `${field}: the members of ${slugOf(id)} hold a grant beyond your own`;
    throw new AppError(403, "grant_beyond_yours", message, { field });
  });
  for (const { tenantId, group } of remove.length > 0 ? await keto.membershipsOf(before.id) : []) {
    if (group === null || !remove.includes(tenantId)) continue;
    const message = `${field}: the user is in ${
      slugOf(tenantId)
    } through ${group}; change that group in Keto`;
    throw new AppError(409, "held_through_group", message, { field, group });
  }
}

/** Whether a draft takes its user out of a tenant whose members are global admins. */
export async function leavesAdminTenant(
  keto: Keto | null,
  { memberships }: Draft,
): Promise<boolean> {
  const lost = await inParallel(memberships.remove, (id) => keto!.grantsOfMembers(id));
  return lost.flat().some(isGlobalAdminRole);
}
