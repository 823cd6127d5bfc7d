import { z } from "zod";
import { oneOf, pagingParams } from "@/lib/base/paging/params.ts";
import { rowSchema, summaryShape } from "@/lib/comparisons/shared/report.ts";
import { mirrorReportSchema } from "@/lib/mirror/report.ts";

const WORKS_KINDS = ["different", "onlyInKratos", "onlyInWorks", "same"] as const;
/** In the order in which they are carried out: WORKS may decline to update a suspended user. */
export const ACTIONS = ["create", "unsuspend", "update", "suspend"] as const;
const MAX_ROWS_AN_APPLY = 2000;

export type Action = typeof ACTIONS[number];

/** Why a difference is left as it is, or may be refused, with the text that the task prints. */
export const WORKS_NOTES = {
  invalid_email: "WORKS takes an email of up to 90 characters, with 2-40 of a-z 0-9 . - _ before @",
  foreign_domain: "WORKS takes only its own group name or domains after the @ (works.domains)",
  unused_domain: "no WORKS account has this domain; WORKS refuses it unless it is registered there",
  invalid_name: "WORKS takes a name of 1-80 characters, with limited punctuation",
  invalid_phone: "WORKS takes a phone of digits and + - * # ( ) P T",
  invalid_employee_number: "WORKS takes an employee number of up to 20 characters",
  email_taken: "another WORKS account has this email",
  deleted_in_works: "the account was deleted in WORKS; restore it there, or wait until it is gone",
  login_lock:
    "not suspended by an admin, but locked (as after failed sign-ins); unlock it in WORKS",
  administrator: "the WORKS super admin cannot be suspended",
  not_in_use: "WORKS cannot suspend an account before its first sign-in",
  inactive: "no account is created for a user who would be suspended",
  unlinked: "not linked to Kratos, so it is left alone",
} as const;

export type WorksNote = keyof typeof WORKS_NOTES;

const actionsSchema = z.array(oneOf(ACTIONS));
const notesSchema = z.array(z.enum(Object.keys(WORKS_NOTES) as WorksNote[]));

const worksRowSchema = rowSchema.extend({
  kind: z.enum(WORKS_KINDS),
  actions: actionsSchema.describe("What applying this row would do"),
  notes: notesSchema.describe("Why some of it would be left undone, or may be refused"),
});

export type WorksRow = z.output<typeof worksRowSchema>;

const worksSummarySchema = mirrorReportSchema.extend({
  ...summaryShape,
  counts: z.record(z.enum(WORKS_KINDS), z.int()),
  plan: z.record(z.enum(ACTIONS), z.int()).describe("Rows by action"),
  accountsInUse: z.int().describe("Compared accounts that are not suspended"),
  needsConfirmation: z.boolean().describe("The plan suspends an unusually large share of them"),
});

export type WorksSummary = z.output<typeof worksSummarySchema>;

/** The parameters of `GET /v1/admin/works/comparison`. */
export const worksQuerySchema = z.object({
  kind: oneOf(WORKS_KINDS).optional().describe("By default, every kind but `same`"),
  limit: pagingParams.limit,
  cursor: pagingParams.cursor,
});

/** The reply of `GET /v1/admin/works/comparison`. */
export const worksPageSchema = worksSummarySchema.extend({
  items: z.array(worksRowSchema),
  nextCursor: z.string().nullable(),
});

/** The body of `POST /v1/admin/works/apply`. */
export const applyRequestSchema = z.strictObject({
  rows: z.array(z.object({ id: z.string().min(1).max(200), actions: actionsSchema }))
    .min(1, "must hold at least one row")
    .max(MAX_ROWS_AN_APPLY, `may hold at most ${MAX_ROWS_AN_APPLY} rows`)
    .describe("Rows of the comparison, each with the actions that may be taken"),
  confirmSuspensions: z.int().min(0).default(0)
    .describe("With `needsConfirmation`: the comparison's `plan.suspend`"),
});

export type ApplyRequest = z.output<typeof applyRequestSchema>;

const OUTCOMES = ["applied", "unchanged", "skipped", "failed"] as const;

const problemSchema = z.object({ code: z.string(), message: z.string() });

const rowResultSchema = z.object({
  id: z.string(),
  outcome: z.enum(OUTCOMES),
  done: actionsSchema,
  error: problemSchema.nullable().describe("Why it was skipped or failed"),
});

export type RowResult = z.output<typeof rowResultSchema>;

/** The reply of `POST /v1/admin/works/apply`. */
export const applyReplySchema = z.object({
  counts: z.record(z.enum(OUTCOMES), z.int()),
  items: z.array(rowResultSchema),
  stoppedBy: problemSchema.nullable().describe("An outage that left the later rows untried"),
});

export type ApplyReply = z.output<typeof applyReplySchema>;
