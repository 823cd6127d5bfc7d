import { z } from "zod";

export const mirrorStatusSchema = z.enum(["ready", "stale", "failed", "empty", "unavailable"]);

export type MirrorStatus = z.output<typeof mirrorStatusSchema>;

/** Why a mirror is `stale`. */
export const staleCauseSchema = z.enum([
  "age", // the last sync is older than the threshold
  "missed_write", // a change reached Kratos but perhaps not the mirror
  "redis_outage", // Redis was out of reach, so changes may have been missed
  "redis_replaced", // Redis restarted, failed over or was restored
  "lost_entries", // Redis dropped some summaries
  "unreadable_identities", // Kratos refuses to return some identities
  "other_layout", // the index was built for another field mapping or format
]);

export type StaleCause = z.output<typeof staleCauseSchema>;

export const syncPhaseSchema = z.enum(["memberships", "identities", "ranking", "cleanup"]);

export type SyncPhase = z.output<typeof syncPhaseSchema>;

/** The part of every reply that says how far its data can be trusted. */
export const mirrorReportSchema = z.object({
  mirrorStatus: mirrorStatusSchema,
  mirror: z.object({
    observedCount: z.int().nullable().describe("Identities in the last sync; global admins only"),
    refreshedAt: z.string().nullable(),
    error: z.string().nullable().describe("Why the last sync failed; global admins only"),
    staleCause: staleCauseSchema.nullable(),
    progress: z.object({ phase: syncPhaseSchema, percent: z.int() }).nullable()
      .describe("The sync that is running now"),
  }),
});

export type MirrorReport = z.output<typeof mirrorReportSchema>;

/** One finished or failed sync, with the number of users that it corrected. */
export const syncRecordSchema = z.object({
  startedAt: z.string(),
  finishedAt: z.string(),
  kind: z.enum(["reconcile", "build"]).describe("A build fills a new index"),
  resumed: z.boolean(),
  scanned: z.int(),
  created: z.int(),
  updated: z.int(),
  deleted: z.int(),
  error: z.string().nullable(),
});

export type SyncRecord = z.output<typeof syncRecordSchema>;

/** How the instance that answers is doing at polling Kratos's database. */
const pollingReportSchema = z.object({
  polledAt: z.string().nullable().describe("The end of the last poll that worked"),
  error: z.string().nullable().describe("Why the last poll failed"),
});

export type PollingReport = z.output<typeof pollingReportSchema>;

/** The reply of `GET /v1/admin/mirror`. */
export const mirrorOverviewSchema = mirrorReportSchema.extend({
  details: z.object({
    mirrorCount: z.int().nullable(),
    kratosCount: z.int().nullable().describe("Null when Kratos does not answer"),
    syncIntervalSeconds: z.number(),
    staleAfterSeconds: z.number(),
    polling: pollingReportSchema.nullable().describe("Null without `KRATOS_DATABASE_URL`"),
    history: z.array(syncRecordSchema).describe("Newest first"),
  }).nullable().describe("With `details=true`, for global admins"),
});

export type MirrorOverview = z.output<typeof mirrorOverviewSchema>;

/** Leaves out what only global admins may know. */
export function redactReport({ mirrorStatus, mirror }: MirrorReport): MirrorReport {
  return { mirrorStatus, mirror: { ...mirror, observedCount: null, error: null } };
}
