import type { Identity } from "@/lib/ory/identity.ts";
import type { Mapping } from "./mapping.ts";
import { readPointer } from "./pointer.ts";
import { isStatus, type Status } from "./status.ts";
import type { Appointment, UserSummary } from "./summary.ts";

/** Users write their own traits, so what one identity may cost the mirror is bounded. */
const MAX_FIELD_LENGTH = 1000;
const MAX_LOGIN_IDS = 50;
const MAX_APPOINTMENTS = 200;

const FAMILY_NAME_FIRST = /^[\p{sc=Hangul}\p{sc=Han}\p{scx=Hiragana}\p{scx=Katakana}\s]+$/u;

function text(value: unknown): string {
  if (typeof value === "number") return String(value);
  return typeof value === "string" ? value.slice(0, MAX_FIELD_LENGTH).toWellFormed() : "";
}

function list(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [value];
}

/** A name trait, whether a string or `{first, last}`, in its script's order: 김민수, Ada Park. */
export function displayName(value: unknown): string {
  if (typeof value !== "object") return text(value);
  const first = text(readPointer(value, "/first")).trim();
  const last = text(readPointer(value, "/last")).trim();
  return FAMILY_NAME_FIRST.test(last + first) ? last + first : `${first} ${last}`.trim();
}

function statusOf(identity: Identity, stored: unknown): Status {
  if (isStatus(stored) && stored !== "active") return stored;
  return identity.state === "inactive" ? "suspended" : "active";
}

function appointmentsOf(value: unknown): Appointment[] {
  return list(value).slice(0, MAX_APPOINTMENTS).map((entry) => ({
    tenantId: text(readPointer(entry, "/tenant_id")),
    title: text(readPointer(entry, "/title")) || null,
  })).filter(({ tenantId }) => tenantId !== "");
}

/** Picks the mapped fields of an identity. Never throws: a missing or odd field reads as empty. */
export function summarize(
  identity: Identity,
  joinedTenantIds: readonly string[],
  { fields, searchableMetadata }: Mapping,
): UserSummary {
  const at = (pointer: string): unknown => readPointer(identity, pointer);
  const loginIds = fields.loginIds.flatMap((pointer) => list(at(pointer))).map(text);
  const metadata: Record<string, string> = {};
  for (const [name, pointer] of Object.entries(searchableMetadata)) {
    const value = text(list(at(pointer)).map(text).filter(Boolean).join(", "));
    if (value) metadata[name] = value;
  }
  return {
    id: identity.id,
    email: text(list(at(fields.email))[0]),
    name: displayName(at(fields.name)),
    phone: text(list(at(fields.phone))[0]) || null,
    loginIds: [...new Set(loginIds)].filter(Boolean).slice(0, MAX_LOGIN_IDS),
    status: statusOf(identity, at(fields.status)),
    createdAt: identity.created_at,
    primaryTenantId: text(at(fields.primaryTenant)) || null,
    appointments: appointmentsOf(at(fields.appointments)),
    joinedTenantIds: [...new Set(joinedTenantIds)].sort(),
    metadata,
  };
}
