/** Checks after a write, for when no lock in Redis has kept other instances out. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Services } from "@/lib/app/services.ts";
import { merged, patchBetween } from "@/lib/base/json/edit.ts";
import { readPointer } from "@/lib/base/json/pointer.ts";
import type { PatchOperation } from "@/lib/ory/kratos_admin.ts";
import { versionConflict } from "./errors.ts";
import { Holders } from "./holders.ts";
import type { Schemas } from "./schemas.ts";

const PAUSE_MS = 100;
const MAX_CHECK_ROUNDS = 10;
const PATCH_ATTEMPTS = 3;

/**
 * Whether a user who has just been given an address must give it up. Of two racing writes, at least
 * the later sees the other, and nobody who still sees a rival stays; so both can never win. The
 * lower id waits for the higher to withdraw, so that both do not lose.
 */
export async function losesEmailRace(
  services: Services,
  schemas: Schemas,
  id: string,
  email: string,
): Promise<boolean> {
  for (let round = 0; round < MAX_CHECK_ROUNDS; round++) {
    const rivals = await new Holders(services, schemas).rivals(email, id);
    if (rivals.length === 0) return false;
    if (rivals.some((rival) => rival.id < id)) return true;
    await sleep(PAUSE_MS);
  }
  return true;
}

/**
 * Kratos applies a patch by rewriting the whole row, so a simultaneous one can erase it. This sends
 * the erased operations again, unless the write named a version.
 * @throws {AppError} 409 `version_conflict`
 */
export async function confirmPatch(
  { kratos }: Services,
  id: string,
  operations: readonly PatchOperation[],
  isVersioned: boolean,
): Promise<void> {
  for (let attempt = 1;; attempt++) {
    await sleep(PAUSE_MS * (1 + Math.random()));
    const identity = await kratos.get(id);
    const lost = operations.flatMap((operation) => {
      const found = readPointer(identity, operation.path);
      // An object that this write made may since have been made by the other, with its own keys.
      const wanted = operation.op === "remove" ? undefined : merged(found, operation.value);
      return patchBetween(found, wanted, operation.path);
    });
    if (lost.length === 0) return;
    if (isVersioned || attempt === PATCH_ATTEMPTS) throw versionConflict();
    await kratos.patch(id, lost);
  }
}
