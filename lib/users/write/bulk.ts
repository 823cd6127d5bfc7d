import { z } from "zod";
import type { Actor } from "@/lib/access/access.ts";
import { requireRole } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { auditedIfRefused } from "@/lib/audit/audit.ts";
import { chunks, inParallel } from "@/lib/base/batches.ts";
import { AppError } from "@/lib/base/errors.ts";
import type { Role } from "@/lib/ory/grant.ts";
import { STATUSES } from "@/lib/users/model/summary.ts";
import { applyWrites, WRITES_PER_BATCH } from "./apply_writes.ts";
import {
  checkTargetFields,
  findMismatches,
  resolveTargets,
  targetsSchema,
} from "./bulk_targets.ts";
import { asFailure } from "./errors.ts";
import { receipt, receiptSchema } from "./save_user.ts";
import { endSessions } from "./sessions.ts";

export const bulkRequestSchema = z.discriminatedUnion("action", [
  targetsSchema.extend({ action: z.literal("status"), status: z.enum(STATUSES) }),
  targetsSchema.extend({ action: z.literal("tenant"), tenantSlug: z.string().min(1).max(200) }),
  targetsSchema.extend({ action: z.literal("end_sessions") }),
]).superRefine(checkTargetFields);

const resultSchema = z.object({
  id: z.string(),
  outcome: z.enum(["done", "unchanged", "failed"]),
  error: z.object({
    status: z.int(),
    code: z.string(),
    message: z.string(),
    mayBeSaved: z.literal(true).optional().describe(
      "The write was sent, and its outcome is unknown",
    ),
  }).nullable(),
});

export const bulkReplySchema = receiptSchema.extend({
  results: z.array(resultSchema).describe("One for each distinct id or match, in order"),
});

export type BulkRequest = z.output<typeof bulkRequestSchema>;
export type BulkResult = z.output<typeof resultSchema>;
export type BulkReply = z.output<typeof bulkReplySchema>;

/** The role that an action needs somewhere. Each user is then judged alone. */
export function roleForBulk(action: BulkRequest["action"]): Role {
  return action === "end_sessions" ? "helpdesk" : "admin";
}

function failed(id: string, { status, code, message, details }: AppError): BulkResult {
  const mayBeSaved = details.mayBeSaved === true || undefined;
  return { id, outcome: "failed", error: { status, code, message, mayBeSaved } };
}

async function applyAction(
  services: Services,
  actor: Actor,
  request: BulkRequest,
  ids: string[],
): Promise<Pick<BulkReply, "results" | "searchable">> {
  if (request.action === "end_sessions") {
    const results = await inParallel(ids, (id) =>
      endSessions(services, actor, id).then(
        (): BulkResult => ({ id, outcome: "done", error: null }),
        (error) => failed(id, asFailure(error)),
      ));
    return { results, searchable: true };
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
  return { results, searchable: outcomes.every((one) => one.action === "error" || one.searchable) };
}

/**
 * Applies one action to many users. Each is authorized and audited alone, and fails alone.
 * @throws {AppError} before any write: 403 `role_required`, or what `resolveTargets` throws.
 */
export async function runBulk(
  services: Services,
  actor: Actor,
  request: BulkRequest,
): Promise<BulkReply> {
  const act = { actor: actor.id, action: "users.bulk", target: null, fields: [] };
  const { ids, condition } = await auditedIfRefused(services.audit, act, () => {
    requireRole(actor.scope, roleForBulk(request.action));
    return resolveTargets(services, actor.scope, request);
  });

  const results = new Map<string, BulkResult>();
  let searchable = true;
  for (const batch of chunks(ids, WRITES_PER_BATCH)) {
    const mismatches = condition &&
      await findMismatches(services, actor.scope, batch, condition).catch(asFailure);
    if (mismatches instanceof AppError) {
      // Kratos is down. Each further batch would only wait for the same error.
      for (const id of ids) if (!results.has(id)) results.set(id, failed(id, mismatches));
      break;
    }
    mismatches?.forEach((error, id) => results.set(id, failed(id, error)));
    const due = batch.filter((id) => !results.has(id));
    const applied = await applyAction(services, actor, request, due);
    for (const result of applied.results) results.set(result.id, result);
    searchable &&= applied.searchable;
  }
  return {
    results: ids.map((id) => results.get(id)!),
    ...await receipt(services, actor, searchable),
  };
}
