import { z } from "zod";
import { OUTCOMES } from "@/lib/audit/audit.ts";
import { oneOf, pagingParams } from "@/lib/base/paging/params.ts";
import { historyRecordSchema } from "./record.ts";

const TIME = "must be a date or an RFC 3339 time, such as 2026-03-01T09:00:00+09:00";

/** Milliseconds since 1970. A date, or a time without an offset, is in UTC. */
const time = z.string()
  // An unescaped + in a query string arrives as a space.
  .transform((text) => text.replace(/ (?=\d\d:\d\d$)/, "+"))
  .pipe(z.union([z.iso.date(), z.iso.datetime({ offset: true, local: true })], TIME))
  .transform((text) => Date.parse(/T[\d:.]+$/.test(text) ? `${text}Z` : text))
  .optional();

export const auditFilterSchema = z.object({
  actor: z.string().trim().regex(/^\P{Cc}{0,320}$/u, "must be an id, a sign-in identifier or cli")
    .optional().describe("An identity id, a sign-in identifier, or `cli`"),
  action: z.string().regex(/^[\w.]{1,100}$/, "must be an action's name, such as user.update")
    .optional(),
  outcome: oneOf(OUTCOMES).optional(),
  from: time.describe("The earliest time: RFC 3339, or a date in UTC"),
  to: time.describe("Only records before this time"),
}).refine(({ from = -Infinity, to = Infinity }) => !(from > to), {
  path: ["to"],
  message: "must not be earlier than from",
});

const { limit, cursor } = pagingParams;
export const userHistoryQuerySchema = z.object({ limit, cursor });
export const auditQuerySchema = auditFilterSchema.safeExtend({ limit, cursor });

const name = z.string().nullable();
const historyItemSchema = historyRecordSchema.extend({
  actorName: name.describe("As it is now; null unless the identity exists"),
  targetName: name,
  tenantNames: z.record(z.string(), z.string()).describe("By id, for the tenants in this record"),
});

export const historyPageSchema = z.object({
  items: z.array(historyItemSchema),
  nextCursor: z.string().nullable(),
  unstored: z.int().describe("Records that this instance has so far failed to store"),
  gaps: z.array(z.object({ from: z.string(), to: z.string(), records: z.int() }))
    .describe("Times, in the period that this page covers, whose records only the log has"),
});

export type AuditFilter = z.output<typeof auditFilterSchema>;
export type Paging = z.output<typeof userHistoryQuerySchema>;
export type HistoryItem = z.output<typeof historyItemSchema>;
export type HistoryPage = z.output<typeof historyPageSchema>;
