import { z } from "zod";
import type { Actor } from "@/lib/access/access.ts";
import { requireRole } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { auditedIfRefused } from "@/lib/audit/audit.ts";
import { inParallel } from "@/lib/base/batches.ts";
import type { AppError } from "@/lib/base/errors.ts";
import type { Role } from "@/lib/ory/grant.ts";
import { STATUSES } from "@/lib/users/model/summary.ts";
import { applyWrites, WRITES_PER_BATCH } from "./apply_writes.ts";
import { asFailure } from "./errors.ts";
import { receipt, receiptSchema } from "./save_user.ts";
import { endSessions } from "./sessions.ts";

const ids = z.array(z.string().max(100)).min(1).max(WRITES_PER_BATCH);

export const bulkRequestSchema = z.discriminatedUnion("action", [
  z.strictObject({ ids, action: z.literal("status"), status: z.enum(STATUSES) }),
  z.strictObject({ ids, action: z.literal("tenant"), tenantSlug: z.string().min(1).max(200) }),
  z.strictObject({ ids, action: z.literal("end_sessions") }),
]);

const resultSchema = z.object({
  id: z.string(),
  outcome: z.enum(["done", "unchanged", "failed"]),
  error: z.object({ status: z.int(), code: z.string(), message: z.string() }).nullable(),
});

export const bulkReplySchema = receiptSchema.extend({
  results: z.array(resultSchema).describe("One for each distinct id, in order"),
});

export type BulkRequest = z.output<typeof bulkRequestSchema>;
export type BulkResult = z.output<typeof resultSchema>;
export type BulkReply = z.output<typeof bulkReplySchema>;

/** The role that an action needs somewhere. Each user is then judged alone. */
export function roleForBulk(action: BulkRequest["action"]): Role {
  return action === "end_sessions" ? "helpdesk" : "admin";
}

function failed(id: string, { status, code, message }: AppError): BulkResult {
  return { id, outcome: "failed", error: { status, code, message } };
}

/** Applies one action to many users. Each is authorized and audited alone, and fails alone. */
export async function runBulk(
  services: Services,
  actor: Actor,
  request: BulkRequest,
): Promise<BulkReply> {
  const role = roleForBulk(request.action);
  const act = { actor: actor.id, action: "users.bulk", target: null, fields: [] };
  await auditedIfRefused(services.audit, act, () => requireRole(actor.scope, role));
  const ids = [...new Set(request.ids)];
  if (request.action === "end_sessions") {
    const results = await inParallel(ids, (id) =>
      endSessions(services, actor, id).then(
        (): BulkResult => ({ id, outcome: "done", error: null }),
        (error) => failed(id, asFailure(error)),
      ));
    return { results, ...await receipt(services, actor, true) };
  }

  const input = request.action === "status"
    ? { status: request.status }
    : { tenantSlug: request.tenantSlug };
  const writes = ids.map((id) => ({ target: "by_id" as const, id, input }));
  const outcomes = await applyWrites(services, actor, writes);
  const results = outcomes.map((one, at): BulkResult => {
    const id = ids[at]!;
    if (one.action === "error") return failed(id, one.error);
    return { id, outcome: one.action === "unchanged" ? "unchanged" : "done", error: null };
  });
  const searchable = outcomes.every((one) => one.action === "error" || one.searchable);
  return { results, ...await receipt(services, actor, searchable) };
}
