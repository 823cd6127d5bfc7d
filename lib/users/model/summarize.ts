import { isNumber, isObject, readPointer } from "@/lib/base/json.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import type { Mapping } from "./mapping.ts";
import { type Appointment, isStatus, type Status, type UserSummary } from "./summary.ts";

/** Users write their own traits, so what one identity may cost the mirror is bounded. */
const MAX_FIELD_LENGTH = 1000;

/** A field's value as text; empty unless it is a string or a number. */
export function textOf(value: unknown): string {
  if (isNumber(value)) return String(value).slice(0, MAX_FIELD_LENGTH);
  return typeof value === "string" ? value.slice(0, MAX_FIELD_LENGTH).toWellFormed() : "";
}

/** Text in the scripts that put the family name first. */
export const FAMILY_NAME_FIRST = /^[\p{sc=Hangul}\p{sc=Han}\p{scx=Hiragana}\p{scx=Katakana}\s]+$/u;

const TWO_SYLLABLE_FAMILY = /^(남궁|황보|제갈|선우|독고|사공|서문|동방)(?=.)/;

/** A name trait, whether a string or `{first, last}`, in its script's order: 김민수, Ada Park. */
export function displayName(value: unknown): string {
  if (!isObject(value)) return textOf(value);
  const first = textOf(readPointer(value, "/first")).trim();
  const last = textOf(readPointer(value, "/last")).trim();
  return FAMILY_NAME_FIRST.test(last + first) ? last + first : `${first} ${last}`.trim();
}

/** The likely family name at the start of a name in NFC that is written without a space. */
export function familyNameOf(name: string): string {
  return TWO_SYLLABLE_FAMILY.exec(name)?.[0] ?? [...name][0] ?? "";
}

const MAX_LOGIN_IDS = 50;
const MAX_APPOINTMENTS = 200;

function list(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [value];
}

/** Kratos's state decides whether a user is active; the stored status only says why one is not. */
function statusOf(identity: Identity, stored: unknown): Status {
  if (identity.state === "active") return "active";
  return isStatus(stored) && stored !== "active" ? stored : "suspended";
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
