import { readPointer } from "@/lib/base/json/pointer.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import type { Mapping } from "./mapping.ts";
import { displayName } from "./name.ts";
import { isStatus, type Status } from "./status.ts";
import type { Appointment, UserSummary } from "./summary.ts";
import { textOf } from "./text.ts";

const MAX_LOGIN_IDS = 50;
const MAX_APPOINTMENTS = 200;

function list(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [value];
}

function statusOf(identity: Identity, stored: unknown): Status {
  if (isStatus(stored) && stored !== "active") return stored;
  return identity.state === "inactive" ? "suspended" : "active";
}

function appointmentsOf(value: unknown): Appointment[] {
  return list(value).slice(0, MAX_APPOINTMENTS).map((entry) => ({
    tenantId: textOf(readPointer(entry, "/tenant_id")),
    title: textOf(readPointer(entry, "/title")) || null,
  })).filter(({ tenantId }) => tenantId !== "");
}

/** Picks the mapped fields of an identity. Never throws: a missing or odd field reads as empty. */
export function summarize(
  identity: Identity,
  joinedTenantIds: readonly string[],
  { fields, searchableMetadata }: Mapping,
): UserSummary {
  const at = (pointer: string): unknown => readPointer(identity, pointer);
  const loginIds = fields.loginIds.flatMap((pointer) => list(at(pointer))).map(textOf);
  const metadata: Record<string, string> = {};
  for (const [name, pointer] of Object.entries(searchableMetadata)) {
    const value = textOf(list(at(pointer)).map(textOf).filter(Boolean).join(", "));
    if (value) metadata[name] = value;
  }
  return {
    id: identity.id,
    email: textOf(list(at(fields.email))[0]),
    name: displayName(at(fields.name)),
    phone: textOf(list(at(fields.phone))[0]) || null,
    loginIds: [...new Set(loginIds)].filter(Boolean).slice(0, MAX_LOGIN_IDS),
    status: statusOf(identity, at(fields.status)),
    createdAt: identity.created_at,
    primaryTenantId: textOf(at(fields.primaryTenant)) || null,
    appointments: appointmentsOf(at(fields.appointments)),
    joinedTenantIds: [...new Set(joinedTenantIds)].sort(),
    metadata,
  };
}
