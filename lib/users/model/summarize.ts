import { isNumber, isObject, readPointer } from "@/lib/base/json.ts";
import { secondFactorsOf, socialLoginsOf } from "@/lib/ory/credentials.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import type { Mapping, ProfileFields, SchemaMapping } from "./mapping.ts";
import { phoneDigits } from "./phone.ts";
import {
  type Appointment,
  isStatus,
  type Status,
  type Tenancy,
  type UserSummary,
} from "./summary.ts";
import { readEach } from "./trait_schema.ts";

/** Users write their own traits, so what one identity may cost the mirror is bounded. */
export const MAX_FIELD_LENGTH = 1000;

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

/** An identity's name as it is stored. A pair of traits reads as `{first, last}`. */
export function readName(identity: unknown, field: ProfileFields["name"]): unknown {
  if (field === null) return undefined;
  if (typeof field === "string") return readPointer(identity, field);
  return { first: readPointer(identity, field.first), last: readPointer(identity, field.last) };
}

/** The likely family name at the start of a name in NFC that is written without a space. */
export function familyNameOf(name: string): string {
  return TWO_SYLLABLE_FAMILY.exec(name)?.[0] ?? [...name][0] ?? "";
}

const MAX_IDENTIFIERS = 50;
export const MAX_APPOINTMENTS = 200;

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

/** Kratos keeps an email in lower case, and may keep a phone in international form. */
function isVerified(
  identity: Identity,
  { email, phone }: UserSummary,
  mapping: SchemaMapping,
): boolean {
  const isMain = (address: string): boolean =>
    email !== "" ? address.toLowerCase() === email.trim().toLowerCase() : phone !== null &&
      phoneDigits(phone, mapping.phoneRegion).includes(address.replace(/\D/g, ""));
  return identity.verifiable_addresses?.some(({ value, verified }) => verified && isMain(value)) ??
    false;
}

/** The tenants of an identity. They are mapped alike in every schema. */
export function tenancyOf(
  identity: Identity,
  joinedTenantIds: readonly string[],
  { fields }: Mapping | SchemaMapping,
): Tenancy {
  return {
    primaryTenantId: textOf(readPointer(identity, fields.primaryTenant)) || null,
    appointments: appointmentsOf(readPointer(identity, fields.appointments)),
    joinedTenantIds: [...new Set(joinedTenantIds)].sort(),
  };
}

/** Picks the mapped fields of an identity. Never throws: a missing or odd field reads as empty. */
export function summarize(
  identity: Identity,
  joinedTenantIds: readonly string[],
  mapping: SchemaMapping,
): UserSummary {
  const { fields, searchableMetadata } = mapping;
  const at = (pointer: string | null): unknown => pointer && readPointer(identity, pointer);
  const texts = (pointers: string[], except: (string | null)[] = []): string[] => {
    const values = pointers.flatMap((pointer) => readEach(identity, pointer)).flat().map(textOf);
    return [...new Set(values)].filter((text) => text && !except.includes(text))
      .slice(0, MAX_IDENTIFIERS);
  };
  const metadata: Record<string, string> = {};
  for (const [name, pointer] of Object.entries(searchableMetadata)) {
    const value = textOf(list(at(pointer)).map(textOf).filter(Boolean).join(", "));
    if (value) metadata[name] = value;
  }
  const user: UserSummary = {
    id: identity.id,
    email: textOf(list(at(fields.email))[0]),
    name: displayName(readName(identity, fields.name)),
    phone: textOf(list(at(fields.phone))[0]) || null,
    loginIds: texts(fields.loginIds),
    status: statusOf(identity, at(fields.status)),
    createdAt: identity.created_at,
    ...tenancyOf(identity, joinedTenantIds, mapping),
    metadata,
  };
  const otherIdentifiers = texts(mapping.otherIdentifiers, [user.email, ...user.loginIds]);
  if (otherIdentifiers.length > 0) user.otherIdentifiers = otherIdentifiers;
  const otherPhones = texts(mapping.otherPhones, [user.phone]);
  if (otherPhones.length > 0) user.otherPhones = otherPhones;
  user.schemaId = identity.schema_id;
  user.verified = isVerified(identity, user, mapping);
  user.secondFactor = secondFactorsOf(identity).length > 0;
  const providers = new Set(socialLoginsOf(identity).map(({ provider }) => textOf(provider)));
  if (providers.size > 0) user.providers = [...providers].sort().slice(0, MAX_IDENTIFIERS);
  return user;
}
