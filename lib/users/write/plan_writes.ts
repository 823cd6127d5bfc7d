import type { Actor } from "@/lib/access/access.ts";
import {
  holdsRole,
  holdsTenant,
  narrowedTo,
  requireRole,
  roleRequired,
} from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { inParallel } from "@/lib/base/batches.ts";
import { AppError } from "@/lib/base/errors.ts";
import { pace } from "@/lib/base/pace.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import type { Schemas } from "@/lib/users/model/schemas.ts";
import { tenancyOf } from "@/lib/users/model/summarize.ts";
import { authorize, refuseLockout } from "./authorize.ts";
import { blankUser, buildDraft, type Draft } from "./build_draft.ts";
import { checkMemberships, leavesAdminTenant } from "./check_memberships.ts";
import { requirePrimaryTenant } from "./edit_tenants.ts";
import { asFailure, versionConflict } from "./errors.ts";
import type { UserEdit, Write } from "./input.ts";
import { keepingAnAdmin } from "./last_admin.ts";
import { isVisible, type LiveUser, userNotFound, versionOf } from "./live_user.ts";
import { claim, emailTaken, Holders, requireUnique } from "./uniqueness.ts";

const SAMPLE_SIZE = 4;

/** What a write would do. `id` is null for a user who does not exist. */
export type WritePlan =
  | { action: "create" | "update" | "unchanged"; id: string | null; draft: Draft }
  | { action: "error"; id: string | null; error: AppError };

/** Validates and authorizes a batch of writes against live data. It writes nothing, and is used once. */
export class WritePlanner {
  readonly #holders: Holders;

  constructor(
    private readonly services: Services,
    private readonly actor: Actor,
    private readonly schemas: Schemas,
  ) {
    this.#holders = new Holders(services, schemas);
  }

  /**
   * Looking up every identifier takes Kratos as long as creating the users. So if a sample of a
   * large batch finds nobody, the rest are planned as new too, and Kratos refuses those that are not.
   * True if so: a write that then fails must be planned again, by another planner.
   */
  async assumeAllNew(writes: readonly Write[]): Promise<boolean> {
    if (writes.length < 5 * SAMPLE_SIZE || writes.some(({ target }) => target === "by_id")) {
      return false;
    }
    const step = Math.ceil(writes.length / SAMPLE_SIZE);
    const sampled = await this.targets(writes.filter((_, at) => at % step === 0));
    if (sampled.some((id) => id !== null)) return false;
    this.assumeFree(writes, () => false);
    return true;
  }

  /** Skips the look-up of each email and login ID for which `mayBeInUse` is false. */
  assumeFree(writes: readonly Write[], mayBeInUse: (identifier: string) => boolean): void {
    for (const kind of ["email", "loginIds"] as const) {
      const texts = writes.flatMap(({ input }) => input[kind] ?? []);
      this.#holders.assumeFree(kind, texts.filter((text) => !mayBeInUse(text)));
    }
  }

  /** The id of the user whom each write is about; null for a new one. */
  targets(writes: readonly Write[]): Promise<(string | null)[]> {
    return inParallel(writes, async (write) => {
      if (write.target === "by_id") return write.id.toLowerCase();
      if (write.target === "new") return null;
      return (await this.#holders.of("email", write.input.email ?? ""))[0]?.id ?? null;
    });
  }

  async plan(
    writes: readonly Write[],
    ids: readonly (string | null)[],
    claimed: Set<string>,
  ): Promise<WritePlan[]> {
    const identities = await this.services.kratos.getMany(ids.filter((id) => id !== null));
    const byId = new Map(identities.map((identity) => [identity.id, identity]));
    const drafts = await inParallel(writes, async (write, at) => {
      await pace();
      const id = ids[at] ?? null;
      return await (id === null ? this.#create(write) : this.#edit(write, byId.get(id))).catch(
        asFailure,
      );
    });
    const plans: WritePlan[] = [];
    for (const [at, draft] of drafts.entries()) {
      plans.push(this.#planOf(ids[at] ?? null, draft, claimed));
      await pace();
    }
    return plans;
  }

  #planOf(id: string | null, draft: Draft | AppError, claimed: Set<string>): WritePlan {
    if (draft instanceof AppError) return { action: "error", id, error: draft };
    try {
      claim(draft, claimed, this.services.settings.config);
    } catch (error) {
      return { action: "error", id, error: asFailure(error) };
    }
    if (id === null) return { action: "create", id, draft };
    return { action: draft.fields.length > 0 ? "update" : "unchanged", id, draft };
  }

  async #create({ input }: Write): Promise<Draft> {
    const chosenId = "schemaId" in input ? input.schemaId : undefined;
    requireRole(this.actor.scope, "admin");
    requirePrimaryTenant(this.actor.scope, input.tenantSlug);
    return await this.#checked(
      this.#draft(blankUser(this.schemas.forNewUsers(chosenId).id), input),
    );
  }

  async #edit(write: Write, identity: Identity | undefined): Promise<Draft> {
    const { services, actor } = this;
    const { config } = services.settings;
    let input: UserEdit = write.input;
    const user = identity && await this.#withMemberships(identity, input);
    if (!user || !isVisible(user, actor.scope, config)) {
      throw write.target === "by_email" ? emailTaken(false) : userNotFound();
    }
    if (write.target === "by_email") {
      const { email } = this.schemas.summarize(user.identity);
      // The address may be another of the user's identifiers, which must not replace the email.
      if (email.trim().toLowerCase() !== input.email?.toLowerCase()) throw emailTaken(false);
      input = { ...input, email };
    }

    let result: Draft;
    try {
      if (input.version !== undefined && input.version !== versionOf(user)) throw versionConflict();
      result = this.#draft(user, input);
    } catch (error) {
      // Someone who may not change the user is told that, and not what else is wrong.
      await authorize(services, actor, "manage", user);
      throw error;
    }
    if (result.fields.length === 0) return result;
    await authorize(services, actor, "manage", user);
    if (result.after.state === "inactive") refuseLockout(actor, user.identity.id);
    return await this.#checked(result);
  }

  /** Memberships cost a Keto call a user, so they are read only when the write depends on them. */
  async #withMemberships(identity: Identity, input: UserEdit): Promise<LiveUser> {
    const { keto, settings } = this.services;
    const areNeeded = input.joinedTenantSlugs !== undefined || input.version !== undefined ||
      !isVisible({ identity, joined: [] }, this.actor.scope, settings.config);
    return { identity, joined: areNeeded && keto ? await keto.joinedTenants(identity.id) : [] };
  }

  #draft(user: LiveUser, input: UserEdit): Draft {
    const schema = this.schemas.byId(user.identity.schema_id);
    const mapping = this.schemas.mappingOf(schema.id);
    const { scope } = this.actor;
    const assigned = scope.tree.bySlug(input.tenantSlug ?? "")?.id;
    const isNew = assigned && assigned !== tenancyOf(user.identity, [], mapping).primaryTenantId;
    if (isNew && holdsTenant(scope, assigned) && !holdsRole(scope, "admin", assigned)) {
      throw roleRequired("admin", "on the tenant that tenantSlug names");
    }
    return buildDraft(user, input, { mapping, schema, scope: narrowedTo(scope, "admin") });
  }

  async #checked(draft: Draft): Promise<Draft> {
    await checkMemberships(this.services.keto, this.actor.scope, draft);
    await requireUnique(draft, this.#holders);
    return draft;
  }
}

/** Runs `write` on the plans, with an error in place of any that would leave no global admin. */
export async function withAdminKept<Value>(
  services: Services,
  actor: Actor,
  plans: readonly WritePlan[],
  write: (plans: WritePlan[]) => Promise<Value>,
): Promise<Value> {
  const updates = plans.flatMap((plan) => plan.action === "update" ? [plan.draft] : []);
  const leaving = await inParallel(
    updates,
    async (draft) =>
      draft.after.state === "inactive" || await leavesAdminTenant(services.keto, draft)
        ? [draft.before.id]
        : [],
  );
  return await keepingAnAdmin(
    services,
    actor,
    leaving.flat(),
    (refusals) =>
      write(plans.map((plan) => {
        const error = plan.action === "update" && refusals.get(plan.draft.before.id);
        return error ? { action: "error", id: plan.id, error } : plan;
      })),
  );
}

/**
 * What `applyWrites` would do now: a dry run, which writes nothing and leaves no audit record.
 * Pass one `claimed` set to every batch of a file, so that repeats are found across batches.
 * @throws {AppError} 503 if Kratos cannot be read.
 */
export async function planWrites(
  services: Services,
  actor: Actor,
  writes: readonly Write[],
  claimed: Set<string> = new Set(),
  mayBeInUse: ((identifier: string) => boolean) | null = null,
): Promise<WritePlan[]> {
  const planner = new WritePlanner(services, actor, await services.schemas.load());
  if (mayBeInUse) planner.assumeFree(writes, mayBeInUse);
  const plans = await planner.plan(writes, await planner.targets(writes), claimed);
  return await withAdminKept(services, actor, plans, (kept) => Promise.resolve(kept));
}
