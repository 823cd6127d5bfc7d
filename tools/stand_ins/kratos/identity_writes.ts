import type { Identity } from "@/lib/ory/identity.ts";
import { OryError } from "../ory_error.ts";
import { jsonBody, noContent, type Routes } from "../port.ts";
import type { Account, Directory } from "./directory.ts";
import { identityJson } from "./identity_json.ts";
import { applyPatch, type Operation } from "./json_patch.ts";
import { now } from "./time.ts";

type CreateBody = Partial<Omit<Identity, "credentials">> & {
  credentials?: {
    password?: { config?: { password?: string; hashed_password?: string } };
    oidc?: { config: { providers: { provider: string; subject: string }[] } };
  };
};

const CREATE_FIELDS = (
  "schema_id traits state credentials metadata_public metadata_admin external_id " +
  "verifiable_addresses recovery_addresses organization_id"
).split(" ");

/** The admin routes that write identities. As in Kratos, none of them fires the web hook. */
export function identityWrites(directory: Directory, rollsBackBatches: boolean): Routes {
  return {
    "POST /admin/identities": (call) => {
      const account = directory.save(newAccount(directory, jsonBody(call)));
      return Response.json(identityJson(directory, account, "credentials"), { status: 201 });
    },
    "PATCH /admin/identities": (call) =>
      Response.json({ identities: createBatch(directory, jsonBody(call), rollsBackBatches) }),
    "PATCH /admin/identities/:id": (call) => {
      const account = directory.get(call.id);
      const identity = patched(account.identity, jsonBody(call));
      const saved = directory.save({ ...account, identity });
      return Response.json(identityJson(directory, saved, "credentials"));
    },
    "PUT /admin/identities/:id": (call) => {
      const saved = directory.save(replaced(directory.get(call.id), jsonBody(call)));
      return Response.json(identityJson(directory, saved, "credentials"));
    },
    "DELETE /admin/identities/:id": ({ id }) => {
      if (!directory.remove(id)) throw new OryError(404);
      return noContent();
    },
  };
}

function checkBcryptLimit(password: string | undefined): void {
  if (new TextEncoder().encode(password).length > 72) {
    throw new OryError(500, { message: "The password must be at most 72 characters long." });
  }
}

/** Throws for the faults that fail a whole batch. Traits are checked later. */
function newAccount(directory: Directory, body: CreateBody): Account {
  const unknown = Object.keys(body).find((key) => !CREATE_FIELDS.includes(key));
  if (unknown) throw new OryError(400, { message: `json: unknown field "${unknown}"` });
  const { password, hashed_password: hash } = body.credentials?.password?.config ?? {};
  checkBcryptLimit(password);
  if (hash && !/^[${]\w/.test(hash)) {
    const reason = "The imported password does not match any known hash format.";
    throw new OryError(400, { reason });
  }
  const time = now();
  const logins = body.credentials?.oidc?.config.providers
    .map(({ provider, subject }) => `${provider}:${subject}`);
  return {
    identity: {
      id: crypto.randomUUID(),
      schema_id: body.schema_id || directory.schemas.keys().next().value!,
      state: validState(body.state || "active"),
      state_changed_at: time,
      traits: body.traits ?? {},
      metadata_public: body.metadata_public ?? null,
      metadata_admin: body.metadata_admin ?? null,
      external_id: body.external_id,
      organization_id: body.organization_id,
      created_at: time,
      updated_at: time,
      verifiable_addresses: body.verifiable_addresses,
      credentials: logins && { oidc: { identifiers: logins } },
    },
    password,
  };
}

function createBatch(
  directory: Directory,
  { identities: items }: { identities: { create: CreateBody; patch_id?: string }[] },
  rollsBack: boolean,
): object[] {
  const accounts = items.map(({ create }) => newAccount(directory, create));
  if (items.length > 1000 || accounts.filter((account) => account.password).length > 200) {
    const reason = "A batch holds up to 1000 identities, or 200 with a plaintext password.";
    throw new OryError(400, { reason });
  }
  const errors = accounts.map((account) => {
    try {
      directory.save(account);
      return null;
    } catch (error) {
      if (error instanceof OryError) return error;
      throw error;
    }
  });
  // Kratos reports duplicates item by item only when it inserts more than one row.
  const inserted = errors.filter((error) => error?.body.code !== 400);
  if (inserted.length === 1 && inserted[0]) throw inserted[0];
  if (rollsBack && inserted.some(Boolean)) {
    for (const { identity } of accounts) directory.remove(identity.id);
  }
  return errors.map((error, index) => ({
    patch_id: items[index]!.patch_id,
    ...error
      ? { action: "error", error: error.body }
      : { action: "create", identity: accounts[index]!.identity.id },
  }));
}

function patched(before: Identity, operations: Operation[]): Identity {
  const after = applyPatch(before, operations);
  return {
    ...before,
    schema_id: after.schema_id,
    state: validState(after.state),
    state_changed_at: after.state === before.state ? before.state_changed_at : now(),
    traits: after.traits ?? {},
    metadata_public: after.metadata_public ?? null,
    metadata_admin: after.metadata_admin ?? null,
    external_id: after.external_id,
    organization_id: after.organization_id,
    created_at: after.created_at,
    verifiable_addresses: after.verifiable_addresses,
    credentials: after.credentials,
  };
}

/** A PUT clears the traits, metadata and external id that it omits, and applies no password policy. */
function replaced(account: Account, body: CreateBody): Account {
  const { identity } = account;
  const password = body.credentials?.password?.config?.password;
  checkBcryptLimit(password);
  return {
    ...account,
    ...password && { password },
    identity: {
      ...identity,
      schema_id: body.schema_id || identity.schema_id,
      state: validState(body.state || identity.state),
      traits: body.traits ?? {},
      metadata_public: body.metadata_public ?? null,
      metadata_admin: body.metadata_admin ?? null,
      external_id: body.external_id,
    },
  };
}

function validState(state: string): Identity["state"] {
  if (state === "active" || state === "inactive") return state;
  throw new OryError(400, { reason: "identity state is not valid" });
}
