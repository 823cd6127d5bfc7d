import { OryError } from "../ory_error.ts";
import type { Call } from "../port.ts";
import { cookieIn, SESSION_COOKIE } from "./browser.ts";
import type { Account, Directory } from "./directory.ts";
import { identityJson } from "./identity_json.ts";
import { now } from "./time.ts";

/** A session. Unlike Kratos's, its token also serves as the cookie's value. */
export interface Session {
  id: string;
  token: string;
  logoutToken: string;
  identityId: string;
  active: boolean;
  methods: string[];
  authenticatedAt: string;
  expiresAt: string;
  userAgent: string;
  ipAddress: string;
  location: string;
}

export type SessionFacts = Partial<Omit<Session, "id" | "token" | "logoutToken" | "identityId">>;

/** Neither revoked nor expired. */
export function isCurrent({ active, expiresAt }: Session): boolean {
  return active && Date.parse(expiresAt) >= Date.now();
}

const LIFESPAN_SECONDS = 24 * 60 * 60;

/** The stand-in's sessions. */
export class Sessions {
  readonly #byToken = new Map<string, Session>();

  constructor(private readonly directory: Directory) {}

  issue(identityId: string, methods: string[], userAgent: string | null): Session {
    const session = {
      id: crypto.randomUUID(),
      token: `ory_st_${crypto.randomUUID().replaceAll("-", "")}`,
      logoutToken: `ory_lo_${crypto.randomUUID().replaceAll("-", "")}`,
      identityId,
      active: true,
      methods,
      authenticatedAt: now(),
      expiresAt: now(LIFESPAN_SECONDS),
      userAgent: userAgent ?? "",
      ipAddress: "127.0.0.1",
      location: "",
    };
    this.#byToken.set(session.token, session);
    return session;
  }

  /** The sessions of existing identities that pass a test, newest first. */
  where(test: (session: Session) => boolean): Session[] {
    return [...this.#byToken.values()].reverse()
      .filter((session) => this.directory.find(session.identityId) && test(session));
  }

  delete(session: Session): void {
    this.#byToken.delete(session.token);
  }

  /** The caller's live session. The first credential present decides, even if it is invalid. */
  of(call: Call): Session | undefined {
    const token = call.headers.get("x-session-token") ?? cookieIn(call, SESSION_COOKIE) ??
      call.headers.get("authorization")?.replace(/^bearer /i, "");
    const session = this.#byToken.get(token ?? "");
    if (!session || !isCurrent(session)) return undefined;
    const state = this.directory.find(session.identityId)?.identity.state;
    return state === "active" ? session : undefined;
  }

  /** The caller's session. Throws 401, or 403 if it lacks a second factor that its owner has. */
  require(call: Call): Session {
    const session = this.of(call);
    if (!session) {
      throw new OryError(401, { reason: "No valid session credentials found in the request." });
    }
    if (this.needsSecondFactor(session)) throw new OryError(403, { id: "session_aal2_required" });
    return session;
  }

  needsSecondFactor(session: Session): boolean {
    return Boolean(this.owner(session).totpSecret) && !session.methods.includes("totp");
  }

  owner(session: Session): Account {
    return this.directory.get(session.identityId);
  }

  json(session: Session): object {
    const { ipAddress, userAgent, location } = session;
    return {
      id: session.id,
      active: isCurrent(session) && this.owner(session).identity.state === "active",
      issued_at: session.authenticatedAt,
      authenticated_at: session.authenticatedAt,
      expires_at: session.expiresAt,
      authenticator_assurance_level: session.methods.includes("totp") ? "aal2" : "aal1",
      authentication_methods: session.methods.map((method) => ({ method })),
      devices: [{ ip_address: ipAddress, user_agent: userAgent, location }],
      identity: identityJson(this.directory, this.owner(session), "self"),
    };
  }
}
