import { FrontendApi, IdentityApi } from "@ory/client";
import { z } from "zod";
import { withDoubles } from "@/lib/base/json.ts";
import { Connection, type ConnectionOptions, type Send } from "./connection.ts";
import { type Flow, type FlowKind, flowSchema } from "./flow.ts";
import { type Identity, identitySchema, isUuid } from "./identity.ts";
import { errorIn, reasonOf, recoveryDisabled, throwIfRejected } from "./kratos_errors.ts";

/** Who sent a request. `second_factor` is a session that has yet to pass its second step. */
export type Whoami =
  | { kind: "session"; identity: Identity; sessionId: string; via: "cookie" | "token" }
  | { kind: "none" }
  | { kind: "second_factor" };

/** A JSON Schema that describes traits under `properties.traits`. */
export interface IdentitySchema {
  id: string;
  schema: Record<string, unknown>;
}

const sessionSchema = z.object({ id: z.string(), identity: identitySchema });
const logoutSchema = z.object({ logout_url: z.string() });
const schemasSchema = z.array(
  z.object({ id: z.string(), schema: z.record(z.string(), z.unknown()) }),
);

/** Kratos's public API. Any method that calls it may throw 503 `kratos_unavailable`. */
export class KratosPublic {
  readonly #connection: Connection;
  readonly #frontend: FrontendApi;
  readonly #identities: IdentityApi;
  readonly #browserUrl: string;

  constructor(
    { url, browserUrl = url, ...options }: { url: string; browserUrl?: string } & ConnectionOptions,
  ) {
    this.#connection = new Connection("kratos", "Kratos's public API", url, options);
    this.#frontend = new FrontendApi(this.#connection.configuration);
    this.#identities = new IdentityApi(this.#connection.configuration);
    const visible = new URL(browserUrl);
    this.#browserUrl = visible.origin + visible.pathname.replace(/\/+$/, "");
  }

  /** The session behind a request's headers. Makes no call if they hold no cookie or token. */
  async whoami(headers: Headers): Promise<Whoami> {
    const credential = credentialIn(headers);
    if (!credential) return { kind: "none" };
    const reply = await this.#connection.retrying(
      this.#connection.get("/sessions/whoami", credential),
    );
    if (reply.status === 401) return { kind: "none" };
    if (errorIn(reply)?.id === "session_aal2_required") return { kind: "second_factor" };
    const { id, identity } = this.#connection.parse(reply, sessionSchema);
    const via = "cookie" in credential ? "cookie" : "token";
    return { kind: "session", identity, sessionId: id, via };
  }

  /** Where a browser starts signing in, or with `aal2`, gives its second factor. */
  loginUrl({ returnTo, aal2 }: { returnTo: string; aal2?: boolean }): string {
    const query = new URLSearchParams({ return_to: returnTo, ...(aal2 && { aal: "aal2" }) });
    return `${this.startUrl("login")}?${query}`;
  }

  /** Where a browser starts a sign-in that Hydra asked for. Kratos returns it to Hydra. */
  oauth2LoginUrl(challenge: string): string {
    return `${this.startUrl("login")}?${new URLSearchParams({ login_challenge: challenge })}`;
  }

  /** Whether a URL is among Kratos's allowed return URLs. Starts a login flow to find out. */
  async allowsReturnTo(returnTo: string): Promise<boolean> {
    const reply = await this.#connection.retrying((options) =>
      this.#frontend.createBrowserLoginFlow({ returnTo }, {
        ...options,
        headers: { Accept: "application/json" },
      })
    );
    if (errorIn(reply)?.id === "self_service_flow_return_to_forbidden") return false;
    this.#connection.expectSuccess(reply);
    return true;
  }

  /** Where a browser starts a new flow of this kind. */
  startUrl(kind: FlowKind): string {
    return `${this.#browserUrl}/self-service/${kind}/browser`;
  }

  /**
   * The form to show for a flow; null if it is unknown, expired or another browser's: restart.
   * Throws 409 `recovery_disabled` for a recovery flow while Kratos has those turned off.
   */
  async flow(kind: FlowKind, id: string, cookie: string | null): Promise<Flow | null> {
    if (!isUuid(id)) return null;
    const request = { id, cookie: cookie ?? undefined };
    const senders: Record<FlowKind, Send> = {
      login: (options) => this.#frontend.getLoginFlow(request, options),
      recovery: (options) => this.#frontend.getRecoveryFlow(request, options),
      settings: (options) => this.#frontend.getSettingsFlow(request, options),
    };
    const reply = await this.#connection.retrying(senders[kind]);
    if ([401, 403, 404, 410].includes(reply.status)) return null;
    if (kind === "recovery" && reply.status === 400 && /disabled/i.test(reasonOf(errorIn(reply)))) {
      throw recoveryDisabled("selfservice.flows.recovery.enabled");
    }
    return this.#connection.parse(reply, flowSchema);
  }

  /**
   * Throws 409 `recovery_disabled` unless Kratos serves the form for a recovery code. Its admin API
   * issues codes either way.
   */
  async requireRecoveryForm(): Promise<void> {
    await this.flow("recovery", crypto.randomUUID(), null);
  }

  /**
   * Why Kratos sent a browser to its error page with this `?id=`, as for a disabled account or a
   * forbidden `return_to`; null if the id is unknown. Restarting at once instead could loop.
   */
  async flowError(id: string): Promise<{ id?: string; status?: number; reason: string } | null> {
    if (!isUuid(id)) return null;
    const reply = await this.#connection.retrying((options) =>
      this.#frontend.getFlowError({ id }, options)
    );
    if (reply.status === 403 || reply.status === 404) return null;
    this.#connection.expectSuccess(reply);
    const error = errorIn(reply);
    return { id: error?.id, status: error?.code, reason: reasonOf(error) };
  }

  /**
   * Where a browser ends its session; null if it has none.
   * Throws `KratosRejection` if `returnTo` is not among Kratos's allowed return URLs.
   */
  async logoutUrl(cookie: string | null, returnTo?: string): Promise<string | null> {
    if (!cookie) return null;
    const reply = await this.#connection.retrying((options) =>
      this.#frontend.createBrowserLogoutFlow({ cookie, returnTo }, options)
    );
    if (reply.status === 401) return null;
    throwIfRejected(reply);
    return this.#connection.parse(reply, logoutSchema).logout_url;
  }

  /** The configured identity schemas, up to 500. */
  async schemas(): Promise<IdentitySchema[]> {
    const reply = await this.#connection.retrying((options) =>
      this.#identities.listIdentitySchemas({ pageSize: 500 }, options)
    );
    // Validators need plain numbers for keywords such as `"minimum": 0.0`.
    return withDoubles(this.#connection.parse(reply, schemasSchema));
  }

  /** Resolves if the public API and its database are up. */
  ping(): Promise<void> {
    return this.#connection.ping();
  }
}

/**
 * Picks one credential in Kratos's order of precedence. Only that one is forwarded, so a cookie
 * session can never pass as a token, which would exempt it from CSRF checks.
 */
function credentialIn(headers: Headers): Record<string, string> | null {
  const token = headers.get("x-session-token");
  if (token) return { "x-session-token": token };
  const cookie = headers.get("cookie");
  const bearer = headers.get("authorization")?.match(/^bearer +(\S+)$/i)?.[1];
  if (bearer && !/(^|;\s*)ory_kratos_session=/.test(cookie ?? "")) {
    return { "x-session-token": bearer };
  }
  // Any cookie may be the session's, since Kratos lets its name be configured.
  return cookie ? { cookie } : null;
}
