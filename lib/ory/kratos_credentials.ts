import { IdentityApi, type UpdateIdentityBody } from "@ory/client";
import { z } from "zod";
import { AppError } from "@/lib/base/errors.ts";
import { type Connection, kratosAdminConnection, type KratosAdminOptions } from "./connection.ts";
import type { SecondFactor, SocialLogin } from "./credentials.ts";
import { type Identity, identitySchema } from "./identity.ts";
import { errorIn, isMissing, noSuchIdentity, reasonOf, throwIfRejected } from "./kratos_errors.ts";

/** An identity's credentials, with the two things that other reads lack: passkeys and this flag. */
export interface FullCredentials extends Pick<Identity, "credentials"> {
  hasPassword: boolean;
}

/** Matches an identity whose password is set, or is checked by a migration hook. Keeps no hash. */
const withPasswordSchema = z.object({
  credentials: z.object({
    password: z.object({
      config: z.union([
        z.object({ hashed_password: z.string().min(1) }),
        z.object({ use_password_migration_hook: z.literal(true) }),
      ]),
    }),
  }),
});

export function noSuchCredential(): AppError {
  return new AppError(404, "credential_not_found", "this user has no such credential");
}

export function lastSignInMethod(): AppError {
  const message = "this is the user's only way to sign in; set a password first, or suspend them";
  return new AppError(409, "last_sign_in_method", message);
}

/** Credentials, through Kratos's admin API. Any method may throw 503 `kratos_unavailable`. */
export class KratosCredentials {
  readonly #connection: Connection;
  readonly #api: IdentityApi;

  constructor(options: KratosAdminOptions) {
    this.#connection = kratosAdminConnection(options);
    this.#api = new IdentityApi(this.#connection.configuration);
  }

  /**
   * Kratos tells whether a password is set only by sending its hash, so this is the one call that
   * receives a hash, and it returns none. Throws 404 `user_not_found`.
   */
  async read(id: string): Promise<FullCredentials> {
    const reply = await this.#connection.retrying((options) =>
      this.#api.getIdentity({ id, includeCredential: ["password", "webauthn", "passkey"] }, options)
    );
    if (isMissing(reply)) throw noSuchIdentity();
    const { credentials } = this.#connection.parse(reply, identitySchema);
    return { credentials, hasPassword: withPasswordSchema.safeParse(reply.data).success };
  }

  /**
   * Removes a second factor, or the social login with this identifier. Removing `webauthn` keeps
   * passwordless keys. Throws 404 `credential_not_found`, 409 `last_sign_in_method` (not before
   * Kratos v25.4), or `KratosRejection`.
   */
  async remove(
    id: string,
    type: SecondFactor | SocialLogin["type"],
    identifier?: string,
  ): Promise<void> {
    const reply = await this.#connection.once((options) =>
      this.#api.deleteIdentityCredentials({ id, type, identifier }, options)
    );
    if (isMissing(reply)) throw noSuchCredential();
    if (/last first factor/.test(reasonOf(errorIn(reply)))) throw lastSignInMethod();
    throwIfRejected(reply);
    this.#connection.expectSuccess(reply);
  }

  /**
   * Kratos applies no password policy here. It takes a password only in a PUT, which replaces the
   * traits, metadata and external id too: pass an identity that was just read.
   * Throws `KratosRejection`, or 404 `user_not_found`.
   */
  async setPassword(identity: Identity, password: string): Promise<void> {
    const { id, schema_id, traits, metadata_public, metadata_admin, external_id } = identity;
    // The state is left out, which keeps it: a suspension made meanwhile must not be undone.
    const updateIdentityBody = {
      schema_id,
      traits,
      metadata_public: metadata_public ?? undefined,
      metadata_admin: metadata_admin ?? undefined,
      external_id,
      credentials: { password: { config: { password } } },
    } as UpdateIdentityBody;
    const reply = await this.#connection.once((options) =>
      this.#api.updateIdentity({ id, updateIdentityBody }, options)
    );
    if (isMissing(reply)) throw noSuchIdentity();
    throwIfRejected(reply);
    this.#connection.expectSuccess(reply);
  }
}
