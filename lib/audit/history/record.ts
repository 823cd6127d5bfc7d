import { z } from "zod";
import { type AuditRecord, OUTCOMES } from "@/lib/audit/audit.ts";

/** The keys of `detail` whose text history keeps. Never add one that can hold a user's own data. */
const TEXT_DETAILS = [
  "code",
  "failed",
  "status",
  "role",
  "tenantId",
  "formerTenantId",
  "credentialType",
  "schemaId",
  "mirrorStatus",
  "worksUserId",
];
const MAX_TEXT_LENGTH = 200;
const MAX_FIELDS = 200;

/** A row of the history table. */
export const historyRecordSchema = z.object({
  id: z.string(),
  time: z.string(),
  actor: z.string().describe("An identity id, `cli`, or `roster` for a gap"),
  action: z.string(),
  target: z.string().nullable().describe("The identity acted on"),
  outcome: z.enum(OUTCOMES),
  fields: z.array(z.string()),
  detail: z.record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.null()])),
  tenantId: z.string().nullable().describe(
    "The primary tenant of the target, or else of the actor, at that time",
  ),
});

export type HistoryRecord = z.output<typeof historyRecordSchema>;

/** The user whose history a record belongs to. */
export function subjectOf({ actor, target }: Pick<HistoryRecord, "actor" | "target">): string {
  return target ?? actor;
}

function uuidAt(ms: number, rest: string): string {
  const hex = Math.max(0, Math.floor(ms)).toString(16).padStart(12, "0");
  return `${hex.slice(0, 8)}-${hex.slice(8)}-${rest}`;
}

/** An id that sorts after those of all earlier records, and before all others. */
export function firstIdAt(ms: number): string {
  return uuidAt(ms, "0000-0000-000000000000");
}

let last = { ms: 0, sequence: 0 };

/** A version 7 UUID, so ids sort by time. A counter orders those of one millisecond. */
function newId(ms: number): string {
  last = { ms, sequence: ms === last.ms ? Math.min(last.sequence + 1, 0xfff) : 0 };
  return uuidAt(ms, `${(0x7000 + last.sequence).toString(16)}-${crypto.randomUUID().slice(19)}`);
}

/** PostgreSQL refuses NUL and lone surrogates, and one such record would block all that follow. */
export function storable(text: string): string {
  return text.slice(0, MAX_TEXT_LENGTH).toWellFormed().replaceAll("\0", "\ufffd");
}

/** What history keeps of an audit record. */
export function toHistoryRecord(record: AuditRecord, time: Date): HistoryRecord {
  const { actor, action, target, outcome, tenant } = record;
  const moved = tenant?.formerId === undefined
    ? {}
    : { formerTenantId: tenant.formerId ?? undefined, tenantId: tenant.id ?? undefined };
  const detail: HistoryRecord["detail"] = {};
  for (const [key, value] of Object.entries({ ...record.detail, ...moved })) {
    if (typeof value === "number" || typeof value === "boolean") detail[key] = value;
    else if (value && TEXT_DETAILS.includes(key)) detail[key] = storable(value);
  }
  return {
    id: newId(time.getTime()),
    time: time.toISOString(),
    actor,
    action,
    target: target && storable(target),
    outcome,
    fields: record.fields.slice(0, MAX_FIELDS).map(storable),
    detail,
    tenantId: tenant?.id ? storable(tenant.id) : null,
  };
}
