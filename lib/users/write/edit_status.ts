import { BlockedPointerError, readPointer, withValue } from "@/lib/base/json.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import { isStatus, type Status } from "@/lib/users/model/summary.ts";
import { invalidField } from "./errors.ts";

export const ARCHIVED_AT = "/metadata_admin/archived_at";

/** Whether a pointer is empty or holds a value that Roster may have written, so that none is lost. */
function isWritable(
  identity: Identity,
  pointer: string,
  isOwn: (stored: unknown) => boolean,
): boolean {
  const stored = readPointer(identity, pointer) ?? null;
  if (stored !== null) return isOwn(stored);
  try {
    withValue(identity, pointer, null);
    return true;
  } catch (error) {
    if (error instanceof BlockedPointerError) return false;
    throw error;
  }
}

function isTimestamp(value: unknown): boolean {
  return typeof value === "string" && /^\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}Z$/.test(value);
}

/** The stored status, if Kratos's state contradicts it. */
export function contradictedStatus(identity: Identity, pointer: string): Status | null {
  const stored = readPointer(identity, pointer);
  return isStatus(stored) && (stored === "active") !== (identity.state === "active")
    ? stored
    : null;
}

/**
 * A copy with this status in Kratos's state and at `pointer`. Where another application's data is
 * at the pointer, only the state changes, which can express `active` and `suspended`.
 * @throws {AppError} 400 `invalid_field` for any other status there.
 */
export function withStatus(identity: Identity, pointer: string, status: Status): Identity {
  const state: Identity["state"] = status === "active" ? "active" : "inactive";
  const isStateEnough = status === "active" || status === "suspended";
  if (!isWritable(identity, pointer, isStatus)) {
    if (isStateEnough) return { ...identity, state };
    const message = `${status} cannot be stored, because ${pointer} or its parent holds other ` +
      "data; set fields.status in ROSTER_CONFIG to a pointer that is free";
    throw invalidField("status", "occupied", message);
  }

  const stored = readPointer(identity, pointer) ?? null;
  if (state === identity.state && (stored === status || (stored === null && isStateEnough))) {
    return identity;
  }
  const after = { ...withValue(identity, pointer, status), state };
  const isDated = status === "archived" || stored === "archived";
  if (!isDated || !isWritable(after, ARCHIVED_AT, isTimestamp)) return after;
  return withValue(
    after,
    ARCHIVED_AT,
    status === "archived" ? new Date().toISOString() : undefined,
  );
}
