import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import { type Act, audited } from "@/lib/audit/audit.ts";
import { AppError } from "@/lib/base/errors.ts";
import { withLocks } from "@/lib/mirror/locks.ts";
import { tenancyOf } from "@/lib/users/model/summarize.ts";
import { userLock } from "./apply_writes.ts";
import { authorizedUser, refuseLockout } from "./authorize.ts";
import { asFailure, partialWrite, versionConflict } from "./errors.ts";
import { keepingAnAdmin } from "./last_admin.ts";
import { versionOf } from "./live_user.ts";
import { type Receipt, receipt } from "./save_user.ts";

/** Returns the user's tenant for history, which cannot look it up once they are deleted. */
async function checkDeletion(
  services: Services,
  actor: Actor,
  id: string,
  version?: string,
): Promise<Act["tenant"]> {
  refuseLockout(actor, id);
  const user = await authorizedUser(services, actor, "manage", id).catch(asFailure);
  // Only a global admin is told this, and deleting is all that can be done with such a user.
  if (user instanceof AppError && user.code === "identity_unreadable") return;
  if (user instanceof AppError) throw user;
  if (version !== undefined && version !== versionOf(user)) throw versionConflict();
  return { id: tenancyOf(user.identity, [], services.settings.config).primaryTenantId };
}

/** Whether tuples were removed. Without a write URL, only a user who has none can be deleted. */
async function removeTuples({ keto }: Services, id: string): Promise<boolean> {
  if (!keto) return false;
  if (!keto.canWrite) {
    const [grants, joined] = await Promise.all([keto.grants(id), keto.joinedTenants(id)]);
    if (grants.length + joined.length === 0) return false;
  }
  await keto.forget(id);
  return true;
}

/**
 * Deletes a user for good. The tuples go first: while the identity exists, a deletion that failed
 * halfway can be judged and sent again, and no grant is ever left without its owner.
 * @throws {AppError} 403, 404, 409 `version_conflict` or `last_admin`, 501 `keto_read_only` or 502 `partial_write`.
 */
export async function deleteUser(
  services: Services,
  actor: Actor,
  userId: string,
  version?: string,
): Promise<Receipt> {
  const { audit, mirror, kratos } = services;
  const id = userId.toLowerCase();
  const act: Act = { actor: actor.id, action: "user.delete", target: id, fields: [] };
  const { searchable } = await audited(
    audit,
    act,
    () =>
      withLocks(mirror.store, [userLock(id)], async () => {
        act.tenant = await checkDeletion(services, actor, id, version);
        return await keepingAnAdmin(services, actor, [id], (refusals) => {
          if (refusals.has(id)) throw refusals.get(id);
          return mirror.writes.around(async ({ touch }) => {
            touch(id);
            const hadTuples = await removeTuples(services, id);
            await kratos.delete(id).catch((error) => {
              throw hadTuples ? partialWrite(id, ["keto"], ["kratos"], asFailure(error)) : error;
            });
          });
        });
      }),
  );
  return await receipt(services, actor, searchable);
}
