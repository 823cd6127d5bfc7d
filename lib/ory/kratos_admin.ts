import {
  type CreateIdentityBody,
  IdentityApi,
  type IdentityApiListIdentitiesRequest,
} from "@ory/client";
import { z } from "zod";
import { chunks } from "@/lib/base/batches.ts";
import { AppError } from "@/lib/base/errors.ts";
import type { PatchOperation } from "@/lib/base/json.ts";
import {
  type Connection,
  kratosAdminConnection,
  type KratosAdminOptions,
  type Reply,
} from "./connection.ts";
import { type Identity, identitySchema, isUuid } from "./identity.ts";
import {
  errorIn,
  isMissing,
  isPasswordTooLong,
  isUnreadable,
  kratosErrorSchema,
  KratosRejection,
  noSuchIdentity,
  reasonOf,
  throwIfRejected,
} from "./kratos_errors.ts";
import { findUnreadable } from "./unreadable_search.ts";

/** One step of a scan. It may be short, or even empty, without being the last. */
export interface IdentityPage {
  identities: Identity[];
  /** Ids that exist, but that Kratos cannot serve because their schema is not configured. */
  unreadable: string[];
  /** The id to continue after; null on the last page. */
  next: string | null;
}

type Found = Omit<IdentityPage, "next">;

/** What Kratos needs to create an identity. */
export interface NewIdentity {
  schema_id: string;
  traits: unknown;
  state?: Identity["state"];
  metadata_public?: unknown;
  metadata_admin?: unknown;
  external_id?: string;
  organization_id?: string;
  credentials?: {
    password?: { config: { password: string } | { hashed_password: string } };
    oidc?: { config: { providers: { provider: string; subject: string }[] } };
  };
  verifiable_addresses?: { value: string; via: string; verified: true; status: "completed" }[];
}

/** The result for one item of a batch. 409 is a duplicate; 503 means that it may or may not exist. */
export type CreateResult =
  | { ok: true; id: string }
  | { ok: false; status: 400 | 409 | 503; reason: string };

interface BatchItem {
  body: NewIdentity;
  result?: CreateResult;
}

const PAGE_SIZE = 500;
/** Keeps the URL near 4 kB, which proxies accept. */
const IDS_PER_CALL = 100;
const BATCH_SIZE = 100;
/** Kratos hashes each password before it replies, which must fit in the time-out. */
const BATCH_SIZE_WITH_PASSWORDS = 4;

/**
 * Naming any type makes a list show every credential's type and identifiers. This one also tells
 * which WebAuthn keys are second factors, and holds no secret, unlike `password` and `oidc`.
 */
const includeCredential: ["webauthn"] = ["webauthn"];

const identitiesSchema = z.array(identitySchema);
const batchSchema = z.object({
  identities: z.array(z.object({
    identity: z.string().nullish(),
    error: kratosErrorSchema.nullish(),
  })),
});

/** Identities, through Kratos's admin API. Any method may throw 503 `kratos_unavailable`. */
export class KratosAdmin {
  readonly #connection: Connection;
  readonly #api: IdentityApi;
  readonly #onUnknownWrite: KratosAdminOptions["onUnknownWrite"];

  constructor(options: KratosAdminOptions) {
    this.#connection = kratosAdminConnection(options);
    this.#api = new IdentityApi(this.#connection.configuration);
    this.#onUnknownWrite = options.onUnknownWrite;
  }

  /** Up to 500 identities in id order. A malformed reply throws; it never ends the scan. */
  async page(after: string | null, signal?: AbortSignal): Promise<IdentityPage> {
    for (let size = PAGE_SIZE; size >= 1; size >>= 1) {
      const reply = await this.#list(after, size, signal);
      if (!isUnreadable(reply)) return this.#toPage(reply, after);
    }
    const id = await findUnreadable(after, async (token) => {
      const reply = await this.#list(token, 1, signal);
      if (isUnreadable(reply)) return true;
      this.#connection.expectSuccess(reply);
      return false;
    });
    // A write or a configuration reload during the search can make it find the wrong id.
    if (!isUnreadable(await this.#fetch(id, signal))) {
      throw this.#connection.unavailable("changed while an unreadable identity was being sought");
    }
    return { identities: [], unreadable: [id], next: id };
  }

  /** How many identities Kratos holds, unreadable ones included. */
  async count(): Promise<number> {
    // Only legacy paging reports a total. The filter, which the total ignores, keeps rows out.
    const reply = await this.#connection.retrying((options) =>
      this.#listIdentities({ page: 0, perPage: 1, ids: [crypto.randomUUID()] }, options)
    );
    this.#connection.expectSuccess(reply);
    const total = String(reply.headers["x-total-count"]);
    if (!/^\d+$/.test(total)) throw this.#connection.unavailable("sent no X-Total-Count header");
    return Number(total);
  }

  /**
   * One identity; null if there is none.
   * Throws 502 `identity_unreadable` if its schema is no longer configured.
   */
  async get(id: string): Promise<Identity | null> {
    if (!isUuid(id)) return null;
    const reply = await this.#fetch(id);
    return isMissing(reply) ? null : this.#parseReadable(reply, identitySchema);
  }

  /** The identities with these ids, in id order. Unknown and unreadable ones are left out. */
  async getMany(ids: Iterable<string>): Promise<Identity[]> {
    return (await this.lookUp(ids)).identities;
  }

  /** Like `getMany`, but also names the unreadable ones, so that only the rest count as deleted. */
  async lookUp(ids: Iterable<string>): Promise<Found> {
    const wanted = [...new Set([...ids].filter(isUuid).map((id) => id.toLowerCase()))].sort();
    const found: Found = { identities: [], unreadable: [] };
    for (const some of chunks(wanted, IDS_PER_CALL)) await this.#getSome(some, found);
    return found;
  }

  /** The identities that sign in with exactly this identifier. Throws as `get` does. */
  async findByIdentifier(identifier: string): Promise<Identity[]> {
    // Kratos reads an empty filter as none, and would list everyone.
    if (identifier.trim() === "" || identifier.includes("\0")) return [];
    const reply = await this.#connection.retrying(
      (options) =>
        this.#listIdentities({ credentialsIdentifier: identifier, includeCredential }, options),
      { isFinal: isUnreadable },
    );
    return this.#parseReadable(reply, identitiesSchema);
  }

  /** Creates an identity, in one attempt. Throws `KratosRejection`. */
  async create(body: NewIdentity): Promise<Identity> {
    const reply = await this.#connection.once((options) =>
      this.#api.createIdentity({ createIdentityBody: body as CreateIdentityBody }, options)
    );
    throwIfRejected(reply);
    return this.#connection.parse(reply, identitySchema);
  }

  /**
   * Creates any number of identities, and gives one result for each, in order.
   * An outage throws until one item is known to be created; after that it fails the remainder.
   */
  async createMany(bodies: readonly NewIdentity[]): Promise<CreateResult[]> {
    const isPlain = (body: NewIdentity): boolean =>
      "password" in (body.credentials?.password?.config ?? {});
    const size = bodies.some(isPlain) ? BATCH_SIZE_WITH_PASSWORDS : BATCH_SIZE;
    const items = bodies.map((body): BatchItem => ({ body }));
    let reason = "";
    try {
      for (const batch of chunks(items, size)) await this.#createBatch(batch);
    } catch (error) {
      if (!(error instanceof AppError) || !items.some(({ result }) => result?.ok)) throw error;
      reason = error.message;
    }
    return items.map(({ result }) => result ?? { ok: false, status: 503, reason });
  }

  /** Applies a JSON Patch, in one attempt. Throws `KratosRejection`, or 404 `user_not_found`. */
  async patch(id: string, operations: readonly PatchOperation[]): Promise<Identity> {
    if (!isUuid(id)) throw noSuchIdentity();
    // v1 would answer 200 and drop the value.
    if (operations.some(({ path }) => path === "/external_id") && await this.isV1()) {
      throw new KratosRejection(400, "external_id needs Kratos v25.4 or later.");
    }
    const reply = await this.#connection.once(
      (options) => this.#api.patchIdentity({ id, jsonPatch: [...operations] }, options),
      { isFinal: isUnreadable },
    );
    if (isMissing(reply)) throw noSuchIdentity();
    throwIfRejected(reply);
    return this.#parseReadable(reply, identitySchema);
  }

  /** Deletes an identity for good. One that is already gone is no error. */
  async delete(id: string): Promise<void> {
    if (!isUuid(id)) return;
    const reply = await this.#connection.retrying((options) =>
      this.#api.deleteIdentity({ id }, options)
    );
    if (!isMissing(reply)) this.#connection.expectSuccess(reply);
  }

  /**
   * Whether Kratos is v1.x, which ignores a malformed `organization_id` filter that later versions
   * refuse. `/admin/version` cannot tell: a build from source reports "master".
   */
  async isV1(): Promise<boolean> {
    const request = { pageSize: 1, organizationId: "not-a-uuid" };
    const reply = await this.#connection.retrying(
      (options) => this.#listIdentities(request, options),
      { isFinal: isUnreadable },
    );
    if (reply.status === 400) return false;
    if (!isUnreadable(reply)) this.#connection.expectSuccess(reply);
    return true;
  }

  /** Resolves if the admin API and its database are up. */
  ping(): Promise<void> {
    return this.#connection.ping("/admin/health/ready");
  }

  /** Ory Network may be set to serve lists about five seconds old, which would undo newer writes. */
  #listIdentities(
    request: IdentityApiListIdentitiesRequest,
    options: { signal: AbortSignal },
  ): Promise<Reply> {
    return this.#api.listIdentities({ ...request, consistency: "strong" }, options);
  }

  #list(after: string | null, pageSize: number, signal?: AbortSignal): Promise<Reply> {
    return this.#connection.retrying(
      (options) =>
        this.#listIdentities(
          { pageSize, pageToken: after ?? undefined, includeCredential },
          options,
        ),
      { signal, isFinal: isUnreadable, isBackground: true },
    );
  }

  #fetch(id: string, signal?: AbortSignal): Promise<Reply> {
    return this.#connection.retrying(
      (options) => this.#api.getIdentity({ id, includeCredential }, options),
      { signal, isFinal: isUnreadable },
    );
  }

  #toPage(reply: Reply, after: string | null): IdentityPage {
    const identities = this.#connection.parse(reply, identitiesSchema);
    const link = String(reply.headers["link"]);
    if (!link.includes('rel="first"')) {
      throw this.#connection.unavailable("sent a page without its Link header");
    }
    let last = after?.toLowerCase() ?? "";
    for (const { id } of identities) {
      if (id <= last) throw this.#connection.unavailable("sent a page that is not in id order");
      last = id;
    }
    if (!link.includes('rel="next"')) return { identities, unreadable: [], next: null };
    if (identities.length === 0) throw this.#connection.unavailable("sent an empty page mid-list");
    return { identities, unreadable: [], next: last };
  }

  #parseReadable<T>(reply: Reply, schema: z.ZodType<T>): T {
    if (!isUnreadable(reply)) return this.#connection.parse(reply, schema);
    throw new AppError(
      502,
      "identity_unreadable",
      "Kratos cannot read this user, whose identity schema is no longer configured.",
    );
  }

  async #getSome(ids: string[], found: Found): Promise<void> {
    const reply = await this.#connection.retrying(
      (options) => this.#listIdentities({ ids, pageSize: PAGE_SIZE, includeCredential }, options),
      { isFinal: isUnreadable },
    );
    if (!isUnreadable(reply)) {
      found.identities.push(...this.#connection.parse(reply, identitiesSchema));
    } else if (ids.length === 1) {
      found.unreadable.push(ids[0]!);
    } else {
      for (const half of chunks(ids, Math.ceil(ids.length / 2))) await this.#getSome(half, found);
    }
  }

  /** Sets the result of each item as soon as it is certain. */
  async #createBatch(items: BatchItem[]): Promise<void> {
    const identities = items.map(({ body }) => ({ create: body as CreateIdentityBody }));
    const isRefused = (reply: Reply): boolean =>
      reply.status === 400 || reply.status === 409 ||
      reply.status === 500 && isPasswordTooLong(reasonOf(errorIn(reply)));
    const reply = await this.#connection.once(
      (options) => this.#api.batchPatchIdentities({ patchIdentitiesBody: { identities } }, options),
      { isFinal: isRefused },
    );
    if (isRefused(reply)) {
      // One item failed the whole batch and nothing was stored, so halving finds it safely.
      if (items.length === 1) {
        const status = reply.status === 409 ? 409 : 400;
        items[0]!.result = { ok: false, status, reason: reasonOf(errorIn(reply)) };
      } else {
        for (const half of chunks(items, Math.ceil(items.length / 2))) {
          await this.#createBatch(half);
        }
      }
      return;
    }
    const complete = batchSchema.refine(({ identities }) => identities.length === items.length);
    const results = this.#connection.parse(reply, complete).identities
      .map(({ identity, error }): CreateResult =>
        identity && !error
          ? { ok: true, id: identity }
          : { ok: false, status: error?.code === 409 ? 409 : 400, reason: reasonOf(error) }
      );
    const undone = await this.#rolledBack(results);
    for (const [at, result] of results.entries()) {
      if (!result.ok || !undone.has(result.id)) items[at]!.result = result;
    }
    if (undone.size > 0) await this.#createBatch(items.filter(({ result }) => !result));
  }

  /** Kratos v1.3 undoes a batch that holds a duplicate, yet reports its other items as created. */
  async #rolledBack(results: readonly CreateResult[]): Promise<Set<string>> {
    if (results.every((result) => result.ok || result.status !== 409)) return new Set();
    const ids = new Set(results.flatMap((result) => result.ok ? [result.id] : []));
    const { identities, unreadable } = await this.lookUp(ids).catch(async (error) => {
      await this.#onUnknownWrite?.({ mayCommitLater: false });
      throw error;
    });
    return ids.difference(new Set([...identities.map(({ id }) => id), ...unreadable]));
  }
}
