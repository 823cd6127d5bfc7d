import { z } from "zod";
import { oneOf, pagingParams } from "@/lib/base/paging/params.ts";
import { rowSchema, summaryShape } from "@/lib/comparisons/shared/report.ts";
import { ENCODINGS } from "@/lib/files/decode.ts";

export const DRIFT_KINDS = ["different", "onlyInKratos", "onlyInLegacy"] as const;

/** The notes that a row can carry, with the text that the task prints. */
export const DRIFT_NOTES = {
  soft_deleted: "deleted_at is set",
  orphan_login_ids: "login IDs of a user that the users table does not have",
  unreadable_identity: "Kratos cannot return this identity, so its fields were not compared",
} as const;

export type DriftNote = keyof typeof DRIFT_NOTES;

const driftRowSchema = rowSchema.extend({
  kind: z.enum(DRIFT_KINDS),
  notes: z.array(z.enum(Object.keys(DRIFT_NOTES) as DriftNote[])),
});

export type DriftRow = z.output<typeof driftRowSchema>;

const driftSummarySchema = z.object({
  ...summaryShape,
  counts: z.record(z.enum(["same", ...DRIFT_KINDS]), z.int()),
});

export type DriftSummary = z.output<typeof driftSummarySchema>;

const reportParams = {
  kind: oneOf(DRIFT_KINDS).optional(),
  format: oneOf(["json", "csv"]).default("json").describe("A CSV holds every row"),
};

/** The parameters of `GET /v1/admin/drift`, which reads the legacy database. */
export const driftQuerySchema = z.object({
  ...reportParams,
  limit: pagingParams.limit,
  cursor: pagingParams.cursor,
});

/** Those of `POST /v1/admin/drift`, whose multipart body holds the dumps `users` and `loginIds`. */
export const driftUploadQuerySchema = z.object({
  ...reportParams,
  encoding: oneOf(ENCODINGS).optional().describe("By default it is detected"),
});

/** The reply of both routes. An upload is answered with one page that holds every row. */
export const driftPageSchema = driftSummarySchema.extend({
  items: z.array(driftRowSchema),
  nextCursor: z.string().nullable(),
});
