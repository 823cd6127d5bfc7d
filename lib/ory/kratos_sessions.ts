import { IdentityApi } from "@ory/client";
import { z } from "zod";
import {
  type Connection,
  kratosAdminConnection,
  type KratosAdminOptions,
  type Reply,
} from "./connection.ts";
import { isUuid } from "./identity.ts";
import {
  errorIn,
  isMissing,
  noSuchIdentity,
  reasonOf,
  recoveryDisabled,
  throwIfRejected,
} from "./kratos_errors.ts";

/** A session, in Kratos's own field names apart from `identity_id`. It holds no token. */
export interface Session {
  id: string;
  identity_id: string;
  active: boolean;
  authenticated_at: string;
  expires_at: string;
  authenticator_assurance_level: string;
  authentication_methods: { method: string }[];
  devices: { ip_address?: string; user_agent?: string; location?: string }[];
}

/** A recovery link, for an admin to pass on. Kratos sends no mail. */
export interface Recovery {
  link: string;
  expiresAt: string;
}

const MAX_SESSIONS = 250;

const text = z.string().optional().catch(undefined);
const sessionSchema = z.object({
  id: z.string(),
  active: z.boolean().catch(false),
  authenticated_at: z.string(),
  expires_at: z.string(),
  authenticator_assurance_level: z.string().catch("aal1"),
  authentication_methods: z.array(z.object({ method: z.string() })).catch([]),
  devices: z.array(z.object({ ip_address: text, user_agent: text, location: text })).catch([]),
});
const ownedSessionSchema = sessionSchema.extend({ identity: z.object({ id: z.string() }) });
const linkSchema = z.object({ recovery_link: z.string(), expires_at: z.string() });
const codeSchema = linkSchema.extend({ recovery_code: z.string() });

/** Sessions and recovery, through Kratos's admin API. May throw 503 `kratos_unavailable`. */
export class KratosSessions {
  readonly #connection: Connection;
  readonly #api: IdentityApi;

  constructor(options: KratosAdminOptions) {
    this.#connection = kratosAdminConnection(options);
    this.#api = new IdentityApi(this.#connection.configuration);
  }

  /** An identity's newest 250 active sessions, newest first. */
  list(identityId: string): Promise<Session[]> {
    return this.#list(identityId, true, MAX_SESSIONS);
  }

  /** An identity's newest expired and revoked sessions. `revokeAll` leaves none. */
  listPast(identityId: string, limit: number): Promise<Session[]> {
    return this.#list(identityId, false, limit);
  }

  /** One session, active or not; null if there is none. */
  async get(sessionId: string): Promise<Session | null> {
    if (!isUuid(sessionId)) return null;
    const reply = await this.#connection.retrying((options) =>
      this.#api.getSession({ id: sessionId, expand: ["identity", "devices"] }, options)
    );
    if (isMissing(reply)) return null;
    const { identity, ...session } = this.#connection.parse(reply, ownedSessionSchema);
    return { ...session, identity_id: identity.id };
  }

  /** Ends a session. One that does not exist is no error. */
  async revoke(sessionId: string): Promise<void> {
    if (!isUuid(sessionId)) return;
    const reply = await this.#connection.retrying((options) =>
      this.#api.disableSession({ id: sessionId }, options)
    );
    if (!isMissing(reply)) this.#connection.expectSuccess(reply);
  }

  /** Deletes all of an identity's sessions. Having none is no error. */
  async revokeAll(identityId: string): Promise<void> {
    if (!isUuid(identityId)) return;
    const reply = await this.#connection.retrying((options) =>
      this.#api.deleteIdentitySessions({ id: identityId }, options)
    );
    if (!isMissing(reply)) this.#connection.expectSuccess(reply);
  }

  /** A code and the page to enter it on. Throws as `recoveryLink` does. */
  async recoveryCode(identityId: string, seconds?: number): Promise<Recovery & { code: string }> {
    if (!isUuid(identityId)) throw noSuchIdentity();
    const request = { createRecoveryCodeForIdentityBody: recoveryBody(identityId, seconds) };
    const reply = await this.#connection.once((options) =>
      this.#api.createRecoveryCodeForIdentity(request, options)
    );
    throwIfRefused(reply, "code");
    const body = this.#connection.parse(reply, codeSchema);
    return { link: body.recovery_link, code: body.recovery_code, expiresAt: body.expires_at };
  }

  /** A one-time link. Throws 404 `user_not_found`, or 409 `recovery_disabled`. */
  async recoveryLink(identityId: string, seconds?: number): Promise<Recovery> {
    if (!isUuid(identityId)) throw noSuchIdentity();
    const request = { createRecoveryLinkForIdentityBody: recoveryBody(identityId, seconds) };
    const reply = await this.#connection.once((options) =>
      this.#api.createRecoveryLinkForIdentity(request, options)
    );
    throwIfRefused(reply, "link");
    const body = this.#connection.parse(reply, linkSchema);
    return { link: body.recovery_link, expiresAt: body.expires_at };
  }

  async #list(id: string, active: boolean, pageSize: number): Promise<Session[]> {
    if (!isUuid(id)) return [];
    const reply = await this.#connection.retrying((options) =>
      this.#api.listIdentitySessions({ id, active, pageSize }, options)
    );
    if (isMissing(reply)) return [];
    return this.#connection.parse(reply, z.array(sessionSchema))
      .map((session) => ({ ...session, identity_id: id }));
  }
}

/** Without `seconds`, the lifetime is the one in Kratos's configuration. */
function recoveryBody(id: string, seconds?: number): { identity_id: string; expires_in?: string } {
  return { identity_id: id, expires_in: seconds === undefined ? undefined : `${seconds}s` };
}

/** The status cannot tell these apart: an unknown id is 404 for a code, but 400 for a link. */
function throwIfRefused(reply: Reply, method: "code" | "link"): void {
  const reason = reasonOf(errorIn(reply));
  if (reply.status === 404 && /disabled/i.test(reason)) {
    throw recoveryDisabled(`selfservice.methods.${method}.enabled`);
  }
  if (isMissing(reply) || /identity id does not exist/i.test(reason)) throw noSuchIdentity();
  throwIfRejected(reply);
}
