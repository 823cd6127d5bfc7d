import type { Actor } from "@/lib/access/access.ts";
import type { Permission } from "@/lib/access/permissions.ts";
import type { Services } from "@/lib/app/services.ts";
import { type Act, audited } from "@/lib/audit/audit.ts";
import { AppError } from "@/lib/base/errors.ts";
import { pointerKeys } from "@/lib/base/json.ts";
import { withLocks } from "@/lib/mirror/locks.ts";
import type { WriteTracker } from "@/lib/mirror/write_through.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import { KratosRejection } from "@/lib/ory/kratos_errors.ts";
import { violationsIn } from "@/lib/users/model/trait_schema.ts";
import { userLock } from "./apply_writes.ts";
import { authorizedUser } from "./authorize.ts";
import { type Receipt, receipt } from "./save_user.ts";

/** An action on one user, other than an edit: what it needs, and how it is audited. */
export interface UserAction {
  id: string;
  action: string;
  permission: Permission;
  fields?: readonly string[];
  detail?: Record<string, string | number>;
}

/** Authorizes, runs and audits an action that leaves the identity as it is. */
export function actOnUser<Value>(
  services: Services,
  actor: Actor,
  { id, action, permission, detail }: UserAction,
  work: (identity: Identity) => Promise<Value>,
): Promise<Value> {
  const act = { actor: actor.id, action, target: id, fields: [], detail };
  return audited(services.audit, act, async () => {
    return await work((await authorizedUser(services, actor, permission, id)).identity);
  });
}

/**
 * Like `actOnUser`, for an action that changes the identity: it also holds the user's lock, and
 * updates the mirror. `write` may return what it changed, for the audit record.
 * @throws {AppError} 409 `traits_invalid` if the stored traits block any write.
 */
export async function changeUser(
  services: Services,
  actor: Actor,
  { id, action, permission, fields = [], detail }: UserAction,
  write: (
    identity: Identity,
    tracker: WriteTracker,
  ) => Promise<Pick<Act, "fields" | "tenant"> | void>,
): Promise<Receipt> {
  const { audit, mirror } = services;
  const act = { actor: actor.id, action, target: id, fields, detail };
  const { searchable } = await audited(
    audit,
    act,
    () =>
      withLocks(mirror.store, [userLock(id)], async () => {
        const { identity } = await authorizedUser(services, actor, permission, id);
        return await mirror.writes.around(async (tracker) => {
          tracker.touch(identity.id);
          Object.assign(act, await write(identity, tracker).catch(explainRejection));
        });
      }),
  );
  return await receipt(services, actor, searchable);
}

/** Kratos validates the traits on every write, so one that no longer fits its schema blocks them all. */
function explainRejection(error: unknown): never {
  if (!(error instanceof KratosRejection)) throw error;
  const problems = violationsIn(error.reason)
    .map(({ pointer, message }) => `${pointerKeys(pointer).join(".")}: ${message}`).join("; ");
  if (!problems) throw new AppError(error.status, error.code, `Kratos refused: ${error.reason}`);
  const message = `the stored traits no longer fit their schema; correct them first (${problems})`;
  throw new AppError(409, "traits_invalid", message);
}
