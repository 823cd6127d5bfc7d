import { z } from "zod";
import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import { auditedIfRefused } from "@/lib/audit/audit.ts";
import { AppError } from "@/lib/base/errors.ts";
import { mirrorReportSchema } from "@/lib/mirror/report.ts";
import { applyWrites } from "./apply_writes.ts";
import { authorizedUser } from "./authorize.ts";
import { readDetail, userDetailSchema } from "./detail.ts";
import { asFailure } from "./errors.ts";
import type { Write } from "./input.ts";
import { writeWarningSchema } from "./warnings.ts";

export const receiptSchema = mirrorReportSchema.extend({
  searchable: z.boolean().describe("False if the write was saved but the mirror could not follow"),
  warning: z.string().optional(),
});

export const savedUserSchema = userDetailSchema.extend({
  changed: z.array(z.string()).describe("The fields that the write changed"),
  warnings: z.array(writeWarningSchema),
  ...receiptSchema.shape,
});

export type Receipt = z.output<typeof receiptSchema>;
export type SavedUser = z.output<typeof savedUserSchema>;

/** What every write's reply says about the mirror. */
export async function receipt(
  { sources }: Services,
  { scope }: Actor,
  searchable: boolean,
): Promise<Receipt> {
  const warning = searchable ? {} : { warning: "saved, not yet searchable" };
  return { searchable, ...warning, ...await sources.report(scope) };
}

/** Creates or edits one user. @throws {AppError} whatever the write's outcome holds. */
export async function saveUser(services: Services, actor: Actor, write: Write): Promise<SavedUser> {
  const outcome = (await applyWrites(services, actor, [write]))[0]!;
  if (outcome.action === "error") throw outcome.error;
  const { id, fields, searchable, warnings } = outcome;

  if (outcome.action === "unchanged") {
    // An import passes over rows that change nothing, but an edit of a user needs authority.
    const act = { actor: actor.id, action: "user.update", target: id, fields };
    await auditedIfRefused(services.audit, act, async () => {
      await authorizedUser(services, actor, "manage", id);
    });
  }
  const detail = await readDetail(services, actor, id).catch(asFailure);
  if (detail instanceof AppError) {
    const message = `the user was saved, but could not be read back: ${detail.message}`;
    throw new AppError(502, "saved_but_unread", message, { id });
  }
  return { ...detail, changed: fields, warnings, ...await receipt(services, actor, searchable) };
}
