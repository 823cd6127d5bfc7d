import { type Actor, OPERATOR_ID } from "@/lib/access/access.ts";
import { isGlobal } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { withLocks } from "@/lib/mirror/locks.ts";

/** Why a user must stay a global admin, by user id. */
export type AdminRefusals = ReadonlyMap<string, AppError>;

/** Decides, in order, which of these users may stop being active global admins. */
async function refusalsOf(
  { access, kratos }: Services,
  actor: Actor,
  leaving: readonly string[],
  isLocked: boolean,
): Promise<AdminRefusals> {
  const { identities } = await kratos.lookUp(await access.globalAdmins());
  const active = new Set(identities.filter(({ state }) => state === "active").map(({ id }) => id));
  const isActorRemoved = actor.id !== OPERATOR_ID && !active.has(actor.id);
  // Without the lock, every instance keeps the same admin, so no two can remove each other.
  const kept = isLocked ? null : [...active].sort()[0];

  const refusals = new Map<string, AppError>();
  for (const id of leaving.filter((id) => active.has(id))) {
    if (active.size === 1) {
      const message = "this is the last active global admin; make another one first";
      refusals.set(id, new AppError(409, "last_admin", message));
    } else if (isActorRemoved) {
      refusals.set(id, new AppError(403, "forbidden", "you are no longer a global admin"));
    } else if (id === kept) {
      const message = "Redis is down, so Roster cannot be sure that another global admin remains";
      refusals.set(id, new AppError(409, "last_admin_unsure", message));
    } else active.delete(id);
  }
  return refusals;
}

/**
 * Runs a write that disables, deletes or demotes these users, and tells it whom to leave alone so
 * that an active global admin remains. Writes that remove global admins run one at a time.
 * Call it while holding the users' locks, which keep them from being promoted meanwhile.
 */
export async function keepingAnAdmin<Value>(
  services: Services,
  actor: Actor,
  userIds: readonly string[],
  write: (refusals: AdminRefusals) => Promise<Value>,
): Promise<Value> {
  // Global admins outrank every other actor, who therefore removes none.
  const mayRemoveAdmins = userIds.length > 0 && isGlobal(actor.scope);
  const admins = mayRemoveAdmins ? await services.access.globalAdmins() : [];
  const leaving = userIds.filter((id) => admins.includes(id));
  if (leaving.length === 0) return await write(new Map());
  return await withLocks(
    services.mirror.store,
    ["global admins"],
    async (isLocked) => write(await refusalsOf(services, actor, leaving, isLocked)),
  );
}
