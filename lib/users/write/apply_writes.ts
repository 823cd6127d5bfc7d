import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import type { Schemas } from "@/lib/users/model/schemas.ts";
import { type AuditRecord, recordAct } from "@/lib/audit/audit.ts";
import { chunks, inParallel } from "@/lib/base/batches.ts";
import { AppError } from "@/lib/base/errors.ts";
import { pace } from "@/lib/base/pace.ts";
import { withLocks } from "@/lib/mirror/locks.ts";
import { tenancyOf } from "@/lib/users/model/summarize.ts";
import type { Draft } from "./build_draft.ts";
import { asFailure } from "./errors.ts";
import type { Write } from "./input.ts";
import { withAdminKept, type WritePlan, WritePlanner } from "./plan_writes.ts";
import { emailClaims, loginIdClaim } from "./uniqueness.ts";
import { warningsOf, type WriteWarning } from "./warnings.ts";
import { type Checks, OryWriter } from "./write_to_ory.ts";

/** Small enough that a batch holds its locks for a second or two. */
export const WRITES_PER_BATCH = 100;

/** The result of a write. `searchable` is false if it was saved but the mirror could not follow. */
export type WriteOutcome =
  | {
    action: "create" | "update" | "unchanged";
    id: string;
    fields: string[];
    searchable: boolean;
    warnings: WriteWarning[];
    tenant: AuditRecord["tenant"];
  }
  | { action: "error"; id: string | null; error: AppError };

/**
 * Takes a batch's outcomes before the mirror has followed, if each of its writes has created a user.
 * The batch still holds its locks, so the next may begin. Only the final outcomes know `searchable`.
 */
type OnAllCreated = (outcomes: WriteOutcome[]) => void;

export function userLock(id: string): string {
  return `user ${id.toLowerCase()}`;
}

/** The primary tenant that a write is recorded in, with the former one if it moves the user. */
export function tenantOf(
  { before, after, mapping }: Draft,
  action: WritePlan["action"],
): AuditRecord["tenant"] {
  const [formerId, id = null] = [before, after].map((one) =>
    tenancyOf(one, [], mapping).primaryTenantId
  );
  return action === "create" || id === formerId ? { id } : { id, formerId };
}

async function writePlans(
  services: Services,
  schemas: Schemas,
  batch: readonly { write: Write; plan: WritePlan }[],
  checks: Checks,
  onAllCreated?: OnAllCreated,
): Promise<WriteOutcome[]> {
  const due = (action: WritePlan["action"]): { at: number; write: Write; draft: Draft }[] =>
    batch.flatMap(({ write, plan }, at) =>
      plan.action === action && "draft" in plan ? [{ at, write, draft: plan.draft }] : []
    );
  const [creates, updates] = [due("create"), due("update")];
  const results = new Map<number, string | AppError>();
  const outcomes = (searchable: boolean): WriteOutcome[] =>
    batch.map(({ plan }, at): WriteOutcome => {
      if (plan.action === "error") return plan;
      const result = results.get(at) ?? plan.draft.before.id;
      if (result instanceof AppError) {
        const { id } = result.details;
        return { action: "error", id: typeof id === "string" ? id : plan.id, error: result };
      }
      const { action, draft } = plan;
      return {
        action,
        id: result,
        fields: draft.fields,
        searchable,
        warnings: warningsOf(draft),
        tenant: tenantOf(draft, action),
      };
    });

  const { searchable } = creates.length + updates.length === 0
    ? { searchable: true }
    : await services.mirror.writes.around(async (tracker) => {
      const writer = new OryWriter(services, schemas, tracker, checks);
      const created = await writer.create(creates.map(({ write, draft }) => ({
        draft,
        imported: write.imported,
        password: write.target === "new" ? write.input.password : undefined,
      })));
      creates.forEach(({ at }, index) => results.set(at, created[index]!));
      if (creates.length === batch.length && created.every((id) => typeof id === "string")) {
        onAllCreated?.(outcomes(true));
      }
      await inParallel(updates, async ({ at, write, draft }) => {
        const isVersioned = write.target === "by_id" && write.input.version !== undefined;
        results.set(at, await writer.update(draft, isVersioned));
      });
    });

  return outcomes(searchable);
}

/** Locks are taken in one order (identifiers, users, global admins), so batches cannot deadlock. */
async function applyBatch(
  services: Services,
  actor: Actor,
  writes: Write[],
  { mayAssumeNew = true, onAllCreated }: { mayAssumeNew?: boolean; onAllCreated?: OnAllCreated },
): Promise<WriteOutcome[]> {
  const { mirror: { store }, settings: { config } } = services;
  const schemas = await services.schemas.load();
  const planner = new WritePlanner(services, actor, schemas);
  const identifiers = writes.flatMap(({ input: { email, loginIds = [] } }) => [
    ...email ? emailClaims(email, config) : [],
    ...loginIds.map(loginIdClaim),
  ]);
  let assumedNew = false;
  const outcomes = await withLocks(store, identifiers, async (ownsIdentifiers) => {
    assumedNew = mayAssumeNew && await planner.assumeAllNew(writes);
    const ids = await planner.targets(writes);
    const users = ids.filter((id) => id !== null).map(userLock);
    return await withLocks(store, users, async (ownsUsers) => {
      const plans = await planner.plan(writes, ids, new Set());
      // Another instance may have lost Redis and hold no lock. For one write the check is cheap.
      const emailRaces = !ownsIdentifiers || writes.length === 1;
      return await withAdminKept(services, actor, plans, (kept) => {
        const batch = kept.map((plan, at) => ({ plan, write: writes[at]! }));
        const checks = { emailRaces, lostPatches: !ownsUsers };
        return writePlans(services, schemas, batch, checks, onAllCreated);
      });
    });
  });

  const wasRefused = (outcome: WriteOutcome): boolean =>
    outcome.action === "error" && outcome.id === null && outcome.error.status < 500;
  const refused = assumedNew ? writes.filter((_, at) => wasRefused(outcomes[at]!)) : [];
  if (refused.length === 0) return outcomes;
  const again = await applyBatch(services, actor, refused, { mayAssumeNew: false }).catch(
    failing(refused),
  );
  return outcomes.map((outcome) => wasRefused(outcome) ? again.shift()! : outcome);
}

/** For `catch`: the outcomes of writes that a failure kept from being planned. */
function failing(writes: readonly Write[]): (error: unknown) => WriteOutcome[] {
  return (error) =>
    writes.map((write) => ({
      action: "error",
      id: write.target === "by_id" ? write.id : null,
      error: asFailure(error),
    }));
}

function record(services: Services, actor: Actor, write: Write, outcome: WriteOutcome): void {
  if (outcome.action === "unchanged") return;
  const failed = outcome.action === "error";
  const isCreate = failed
    ? write.target === "new" || (write.target === "by_email" && outcome.id === null)
    : outcome.action === "create";
  const named = Object.keys(write.input).filter((field) => field !== "version");
  const imported = isCreate ? write.imported : undefined;
  const credentials = [
    ...named.includes("password") || imported?.passwordHash ? ["password"] : [],
    ...imported?.socialLogins.length ? ["socialLogins"] : [],
    ...imported?.verified.map((contact) => `${contact}Verified`) ?? [],
  ];
  const { status } = write.input;
  recordAct(services.audit, {
    actor: actor.id,
    action: isCreate ? "user.create" : "user.update",
    target: outcome.id,
    fields: failed ? named : [...outcome.fields, ...credentials],
    ...status && (failed || outcome.fields.includes("status")) && { detail: { status } },
    tenant: failed ? undefined : outcome.tenant,
  }, failed ? outcome.error : null);
}

/**
 * Creates and edits users, and gives one outcome for each write, in order. Each batch is locked,
 * validated against live data, written, mirrored and audited. An outage fails writes with a 503 error
 * instead of throwing; such a write may or may not have been saved.
 */
export async function applyWrites(
  services: Services,
  actor: Actor,
  writes: readonly Write[],
  onAllCreated?: OnAllCreated,
): Promise<WriteOutcome[]> {
  const all: WriteOutcome[] = [];
  for (const batch of chunks(writes, WRITES_PER_BATCH)) {
    const outcomes = await applyBatch(services, actor, batch, { onAllCreated }).catch(
      failing(batch),
    );
    for (const [at, outcome] of outcomes.entries()) {
      record(services, actor, batch[at]!, outcome);
      if (batch.length > 1) await pace();
    }
    all.push(...outcomes);
  }
  return all;
}
