import type { KeyObject } from "node:crypto";
import { jwtVerify } from "jose";
import { WorksError } from "./directory.ts";

export const CLIENT = { id: "stand-in", secret: "stand-in-secret", account: "roster@stand-in" };

export interface GateOptions {
  tokenSeconds?: number;
  /** Requests to each operation in a window. */
  quota?: { requests: number; windowSeconds: number };
}

/** Tokens and quotas. */
export class Gate {
  readonly tokens = new Map<string, { scope: string; expiresAt: number }>();
  /** How many requests were answered 429. */
  refusals = 0;
  readonly #windows = new Map<string, { used: number; endsAt: number }>();

  constructor(private readonly publicKey: KeyObject, readonly options: GateOptions) {}

  async issueToken(form: URLSearchParams): Promise<Response> {
    const claims = await jwtVerify(form.get("assertion") ?? "", this.publicKey, {
      algorithms: ["RS256"],
      issuer: CLIENT.id,
      subject: CLIENT.account,
      requiredClaims: ["iat", "exp"],
    }).then(({ payload }) => payload, () => null);
    const isGenuine = claims && claims.exp! - claims.iat! <= 3600 &&
      form.get("grant_type") === "urn:ietf:params:oauth:grant-type:jwt-bearer" &&
      form.get("client_id") === CLIENT.id && form.get("client_secret") === CLIENT.secret;
    if (!isGenuine) return Response.json({ error: "invalid_client" }, { status: 401 });

    const { tokenSeconds = 86_400 } = this.options;
    const [token, scope] = [crypto.randomUUID(), form.get("scope") ?? ""];
    this.tokens.set(token, { scope, expiresAt: Date.now() + tokenSeconds * 1000 });
    const expires_in = String(tokenSeconds);
    return Response.json({ access_token: token, token_type: "Bearer", scope, expires_in });
  }

  /** Counts a request and writes the quota into `reply`. @throws {WorksError} 401, 403 or 429 */
  admit(route: string, request: Headers, reply: Headers): void {
    const grant = this.tokens.get(request.get("authorization")?.replace(/^Bearer /, "") ?? "");
    if (!grant || grant.expiresAt <= Date.now()) {
      throw new WorksError(401, "UNAUTHORIZED", "Authentication failed.");
    }
    const scopes = route.startsWith("GET") ? /^(user|directory)(\.read)?$/ : /^(user|directory)$/;
    if (!scopes.test(grant.scope)) throw new WorksError(403, "FORBIDDEN", "Not allowed scope.");

    const { requests, windowSeconds } = this.options.quota ?? { requests: 240, windowSeconds: 60 };
    let window = this.#windows.get(route);
    if (!window || window.endsAt <= Date.now()) {
      this.#windows.set(route, window = { used: 0, endsAt: Date.now() + windowSeconds * 1000 });
    }
    reply.set("RateLimit-Limit", String(requests));
    reply.set("RateLimit-Remaining", String(Math.max(0, requests - ++window.used)));
    reply.set("RateLimit-Reset", String(Math.ceil((window.endsAt - Date.now()) / 1000)));
    if (window.used <= requests) return;
    this.refusals++;
    throw new WorksError(429, "TOO_MANY_REQUESTS", "API rate limit exceeded.");
  }
}
