import { z } from "zod";
import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import { audited } from "@/lib/audit/audit.ts";
import { AppError } from "@/lib/base/errors.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import type { Session } from "@/lib/ory/kratos_sessions.ts";
import { authorizedUser } from "./authorize.ts";

const sessionItemSchema = z.object({
  id: z.string(),
  authenticatedAt: z.string(),
  expiresAt: z.string(),
  methods: z.array(z.string()),
  ipAddress: z.string().nullable(),
  userAgent: z.string().nullable(),
  location: z.string().nullable(),
});
export const sessionListSchema = z.object({ items: z.array(sessionItemSchema) });

export const recoveryRequestSchema = z.strictObject({
  method: z.enum(["code", "link"]).default("code"),
});
export const recoverySchema = z.object({
  link: z.string().describe("The page on which to enter the code, or the one-time link"),
  code: z.string().optional(),
  expiresAt: z.string(),
});

export type SessionItem = z.output<typeof sessionItemSchema>;
export type IssuedRecovery = z.output<typeof recoverySchema>;

function toSessionItem(session: Session): SessionItem {
  const device = session.devices.at(-1);
  return {
    id: session.id,
    authenticatedAt: session.authenticated_at,
    expiresAt: session.expires_at,
    methods: session.authentication_methods.map(({ method }) => method),
    // Without a proxy in front, Kratos records the client's port too.
    ipAddress: device?.ip_address?.replace(/(?<=^[\d.]+|\]):\d+$/, "") || null,
    userAgent: device?.user_agent || null,
    location: device?.location || null,
  };
}

/** The active sessions of a user, newest first. */
export async function listSessions(
  services: Services,
  actor: Actor,
  id: string,
): Promise<SessionItem[]> {
  const { identity } = await authorizedUser(services, actor, "inspect", id);
  return (await services.kratosSessions.list(identity.id)).map(toSessionItem);
}

/** Runs and audits an act that needs the `support` permission. */
function actOn<Value>(
  services: Services,
  actor: Actor,
  { id, action }: { id: string; action: string },
  work: (identity: Identity) => Promise<Value>,
): Promise<Value> {
  return audited(services.audit, { actor: actor.id, action, target: id, fields: [] }, async () => {
    const { identity } = await authorizedUser(services, actor, "support", id);
    return await work(identity);
  });
}

export function endSessions(services: Services, actor: Actor, id: string): Promise<void> {
  const act = { id, action: "user.end_sessions" };
  return actOn(services, actor, act, ({ id }) => services.kratosSessions.revokeAll(id));
}

/** @throws {AppError} 404 `session_not_found` unless the session is this user's. */
export function endSession(
  services: Services,
  actor: Actor,
  id: string,
  sessionId: string,
): Promise<void> {
  return actOn(services, actor, { id, action: "user.end_session" }, async (identity) => {
    if ((await services.kratosSessions.get(sessionId))?.identity_id !== identity.id) {
      throw new AppError(404, "session_not_found", "sessionId names no session of this user");
    }
    await services.kratosSessions.revoke(sessionId);
  });
}

/** @throws {AppError} 409 `user_inactive` or `recovery_disabled`. */
export function issueRecovery(
  services: Services,
  actor: Actor,
  id: string,
  method: "code" | "link",
): Promise<IssuedRecovery> {
  return actOn(services, actor, { id, action: `user.recovery_${method}` }, async (identity) => {
    if (identity.state === "inactive") {
      throw new AppError(409, "user_inactive", "only an active user can recover their account");
    }
    const { kratosPublic, kratosSessions } = services;
    if (method === "code") await kratosPublic.requireRecoveryForm();
    return kratosSessions[method === "code" ? "recoveryCode" : "recoveryLink"](identity.id);
  });
}
