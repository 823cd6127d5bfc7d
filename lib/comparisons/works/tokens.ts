import { SignJWT } from "jose";
import { z } from "zod";
import { AppError } from "@/lib/base/errors.ts";
import type { WorksSettings } from "./config.ts";
import { describeReply, exchange, worksUnavailable } from "./exchange.ts";

const RENEW_EARLY_MS = 60_000;

const grantSchema = z.object({
  access_token: z.string().min(1),
  expires_in: z.coerce.number().positive().catch(3600),
});

/** The service account's access token. A new assertion renews it, so no refresh token is kept. */
export class Tokens {
  #current: { token: string; renewAt: number } | null = null;
  #pending: Promise<string> | null = null;

  constructor(
    private readonly settings: WorksSettings,
    private readonly scope: string,
    private readonly timeoutMs: number,
  ) {}

  /** @throws {AppError} 502 `works_unauthorized` or 503 `works_unavailable` */
  get(): Promise<string> {
    if (this.#current && Date.now() < this.#current.renewAt) {
      return Promise.resolve(this.#current.token);
    }
    return this.#pending ??= this.#request().finally(() => this.#pending = null);
  }

  /** Forgets a token that WORKS refused, unless it has been replaced already. */
  discard(token: string): void {
    if (this.#current?.token === token) this.#current = null;
  }

  async #request(): Promise<string> {
    const { clientId, clientSecret, serviceAccount, privateKey, tokenUrl } = this.settings;
    const iat = Math.floor(Date.now() / 1000);
    const assertion = await new SignJWT({
      iss: clientId,
      sub: serviceAccount,
      iat,
      exp: iat + 3600,
    })
      .setProtectedHeader({ alg: "RS256", typ: "JWT" })
      .sign(privateKey);
    const body = new URLSearchParams({
      grant_type: "urn:ietf:params:oauth:grant-type:jwt-bearer",
      assertion,
      client_id: clientId,
      client_secret: clientSecret,
      scope: this.scope,
    });
    const reply = await exchange(tokenUrl, { method: "POST", body }, this.timeoutMs);
    if (reply.status >= 500 || reply.status === 429) {
      throw worksUnavailable(`gave no token: ${describeReply(reply)}`);
    }
    const { data: grant } = grantSchema.safeParse(reply.json);
    if (!grant) {
      const message = `WORKS gave no token: ${describeReply(reply)}; check WORKS_CLIENT_ID, ` +
        "WORKS_CLIENT_SECRET, WORKS_SERVICE_ACCOUNT, WORKS_PRIVATE_KEY and the app's scopes";
      throw new AppError(502, "works_unauthorized", message);
    }
    const renewAt = Date.now() + grant.expires_in * 1000 - RENEW_EARLY_MS;
    this.#current = { token: grant.access_token, renewAt };
    return grant.access_token;
  }
}
