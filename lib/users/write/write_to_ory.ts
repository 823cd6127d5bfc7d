import { setTimeout as sleep } from "node:timers/promises";
import type { Services } from "@/lib/app/services.ts";
import { inParallel } from "@/lib/base/batches.ts";
import { AppError } from "@/lib/base/errors.ts";
import {
  isSameJson,
  patchBetween,
  type PatchOperation,
  readPointer,
  withDoubles,
} from "@/lib/base/json.ts";
import { pace } from "@/lib/base/pace.ts";
import type { WriteTracker } from "@/lib/mirror/write_through.ts";
import type { NewIdentity } from "@/lib/ory/kratos_admin.ts";
import { isPasswordTooLong, KratosRejection } from "@/lib/ory/kratos_errors.ts";
import type { Schemas } from "@/lib/users/model/schemas.ts";
import { summarize } from "@/lib/users/model/summarize.ts";
import { violationsIn } from "@/lib/users/model/trait_schema.ts";
import { type Draft, problemsOf } from "./build_draft.ts";
import { withInvalidTraits } from "./check_traits.ts";
import {
  asFailure,
  invalidField,
  invalidFields,
  partialWrite,
  versionConflict,
  type WriteStep,
} from "./errors.ts";
import type { Imported } from "./input.ts";
import {
  conflictingAddresses,
  emailTaken,
  Holders,
  newIdentifiers,
  requireUnique,
} from "./uniqueness.ts";

// Checks after a write, for when no lock in Redis has kept other instances out.

const PAUSE_MS = 100;
const MAX_CHECK_ROUNDS = 10;
const PATCH_ATTEMPTS = 3;

/**
 * Whether a user who has just been given an address must give it up. Of two racing writes, at least
 * the later sees the other, and nobody who still sees a conflict keeps the address. The
 * lower id waits for the higher to be undone, so that one of the two succeeds.
 */
async function losesEmailRace(
  services: Services,
  schemas: Schemas,
  id: string,
  email: string,
): Promise<boolean> {
  for (let round = 0; round < MAX_CHECK_ROUNDS; round++) {
    const others = await new Holders(services, schemas).conflicts(email, id);
    if (others.length === 0) return false;
    if (others.some((other) => other.id < id)) return true;
    await sleep(PAUSE_MS);
  }
  return true;
}

/**
 * Kratos applies a patch by rewriting the whole row, so a simultaneous one can erase it. This sends
 * the erased operations again, unless the write named a version.
 * @throws {AppError} 409 `version_conflict`
 */
async function confirmPatch(
  { kratos }: Services,
  id: string,
  operations: readonly PatchOperation[],
  isVersioned: boolean,
): Promise<void> {
  for (let attempt = 1;; attempt++) {
    await sleep(PAUSE_MS * (1 + Math.random()));
    const identity = await kratos.get(id);
    const lost = operations.flatMap((operation): PatchOperation[] => {
      const found = readPointer(identity, operation.path);
      if (operation.op === "remove") return found === undefined ? [] : [operation];
      // PostgreSQL respells some numbers, such as 1e3.
      if (isSameJson(withDoubles(found), withDoubles(operation.value))) return [];
      // An object that this write made may since have been made by the other, with its own keys.
      return patchBetween(found, operation.value, operation.path).filter(({ op }) =>
        op !== "remove"
      );
    });
    if (lost.length === 0) return;
    if (isVersioned || attempt === PATCH_ATTEMPTS) throw versionConflict();
    await kratos.patch(id, lost);
  }
}

/** The checks to run after a write, in place of locks that could not be taken. */
export interface Checks {
  emailRaces: boolean;
  lostPatches: boolean;
}

interface Creation {
  draft: Draft;
  password?: string;
  imported?: Imported;
}

function newIdentity({ draft: { after, mapping }, password, imported }: Creation): NewIdentity {
  const body: NewIdentity = {
    schema_id: after.schema_id,
    state: after.state,
    traits: after.traits,
    metadata_public: after.metadata_public,
    metadata_admin: after.metadata_admin,
    external_id: after.external_id,
    organization_id: after.organization_id,
  };
  const { passwordHash, socialLogins: providers = [], verified = [] } = imported ?? {};
  const config = password ? { password } : passwordHash && { hashed_password: passwordHash };
  if (config) body.credentials = { password: { config } };
  if (providers.length > 0) {
    body.credentials = { ...body.credentials, oidc: { config: { providers } } };
  }
  // Kratos keeps only those that the schema marks for verification.
  for (const contact of verified) {
    const value = summarize(after, [], mapping)[contact];
    const via = contact === "email" ? "email" : "sms";
    if (value) {
      (body.verifiable_addresses ??= []).push({ value, via, verified: true, status: "completed" });
    }
  }
  return body;
}

/** Writes drafts that have been validated: Kratos first, then Keto and sessions. */
export class OryWriter {
  constructor(
    private readonly services: Services,
    private readonly schemas: Schemas,
    private readonly tracker: WriteTracker,
    private readonly checks: Checks,
  ) {}

  /** Creates users in one batch, and gives each one's id or failure. */
  async create(
    users: readonly Creation[],
  ): Promise<(string | AppError)[]> {
    const { kratos } = this.services;
    if (users.length > 1) await pace();
    const results = await kratos
      .createMany(users.map(newIdentity))
      .catch(asFailure);
    return await inParallel(users, async ({ draft, imported }, at) => {
      const result = results instanceof AppError ? results : results[at]!;
      if (result instanceof AppError) return result;
      if (!result.ok && result.status === 503) {
        return new AppError(503, "kratos_unavailable", result.reason);
      }
      if (!result.ok) {
        const status = result.status === 409 ? 409 : 400;
        if (status === 409 && await this.#isSocialLoginTaken(imported)) {
          const message = "socialLogins: another user has this social login";
          return new AppError(409, "kratos_conflict", message, { field: "socialLogins" });
        }
        return await this.#explain(new KratosRejection(status, result.reason), draft);
      }
      this.tracker.touch(result.id, {
        isNewWithoutMemberships: draft.memberships.add.length === 0,
      });
      await pace();
      try {
        await this.#undoIfEmailRaceLost(result.id, draft, () => kratos.delete(result.id));
        await this.#finish(result.id, draft, ["kratos"]);
        return result.id;
      } catch (error) {
        return asFailure(error);
      }
    });
  }

  /** Edits one user, and gives their id or the failure. */
  async update(draft: Draft, isVersioned: boolean): Promise<string | AppError> {
    const { kratos, kratosSessions } = this.services;
    const { before, after } = draft;
    const { id } = before;
    const operations = patchBetween(before, after);
    this.tracker.touch(id);
    try {
      // Kratos revives the sessions of a user who was disabled without ending them.
      if (before.state === "inactive" && after.state === "active") {
        await kratosSessions.revokeAll(id);
      }
      if (operations.length > 0) {
        await kratos.patch(id, operations);
        await this.#undoIfEmailRaceLost(
          id,
          draft,
          () => kratos.patch(id, patchBetween(after, before)),
        );
        if (this.checks.lostPatches) await confirmPatch(this.services, id, operations, isVersioned);
      }
      await this.#finish(id, draft, operations.length > 0 ? ["kratos"] : []);
      return id;
    } catch (error) {
      if (error instanceof KratosRejection) return await this.#explain(error, draft);
      return asFailure(error);
    }
  }

  async #undoIfEmailRaceLost(
    id: string,
    draft: Draft,
    undo: () => Promise<unknown>,
  ): Promise<void> {
    const { config } = this.services.settings;
    const { email } = newIdentifiers(draft);
    if (!this.checks.emailRaces || !email || conflictingAddresses(email, config).length === 1) {
      return;
    }
    const loses = await losesEmailRace(this.services, this.schemas, id, email).catch(asFailure);
    if (loses === false) return;
    await undo();
    throw loses === true ? emailTaken(true) : loses;
  }

  /** Tries every remaining step, even after one fails. */
  async #finish(id: string, draft: Draft, saved: WriteStep[]): Promise<void> {
    const { keto, kratosSessions } = this.services;
    const { before, after, fields, memberships } = draft;
    const failures = new Map<WriteStep, AppError>();
    const attempt = (step: WriteStep, call: Promise<void>): Promise<unknown> =>
      call.then(() => saved.push(step), (error) => failures.set(step, asFailure(error)));

    if (before.id && fields.includes("status") && after.state === "inactive") {
      await attempt("sessions", kratosSessions.revokeAll(id));
    }
    if (keto && fields.includes("joinedTenantSlugs")) {
      await attempt("keto", keto.changeMemberships(id, memberships));
    }
    const [cause] = failures.values();
    if (!cause) return;
    throw saved.length > 0 ? partialWrite(id, saved, [...failures.keys()], cause) : cause;
  }

  /** False too if Kratos cannot say. */
  async #isSocialLoginTaken(imported: Imported | undefined): Promise<boolean> {
    const holders = await inParallel(
      imported?.socialLogins ?? [],
      ({ provider, subject }) =>
        this.services.kratos.findByIdentifier(`${provider}:${subject}`).catch(asFailure),
    );
    return holders.some((found) => Array.isArray(found) && found.length > 0);
  }

  /** Kratos's refusal, with the field at fault where that can be found. */
  async #explain({ status, reason, code }: KratosRejection, draft: Draft): Promise<AppError> {
    if (status === 409) {
      const holders = new Holders(this.services, this.schemas);
      const clash = await requireUnique(draft, holders).catch(asFailure);
      if (clash?.code.endsWith("_taken")) return clash;
      const message = `another user has an identifier among: ${draft.fields.join(", ")}`;
      const field = draft.fields.find((name) => /^(phone|traits\.)/.test(name)) ?? "email";
      return new AppError(409, code, message, { field });
    }
    if (isPasswordTooLong(reason)) {
      return invalidField("password", "maxLength", "must have at most 72 bytes in UTF-8");
    }
    const violations = violationsIn(reason);
    if (violations.length === 0) {
      return new AppError(400, code, `Kratos refused the data: ${reason}`);
    }
    const refusal = invalidFields(problemsOf(violations, draft.mapping));
    return withInvalidTraits(refusal, violations, draft, this.schemas.byId(draft.after.schema_id));
  }
}
