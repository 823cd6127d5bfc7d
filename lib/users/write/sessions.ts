import { z } from "zod";
import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import type { Session } from "@/lib/ory/kratos_sessions.ts";
import { actOnUser } from "./act_on_user.ts";
import { authorizedUser } from "./authorize.ts";

const MAX_PAST_SESSIONS = 20;

const sessionItemSchema = z.object({
  id: z.string(),
  authenticatedAt: z.string(),
  expiresAt: z.string(),
  methods: z.array(z.string()),
  ipAddress: z.string().nullable(),
  userAgent: z.string().nullable(),
  location: z.string().nullable(),
});
export const sessionListSchema = z.object({
  items: z.array(sessionItemSchema).describe("The active sessions, newest first"),
  past: z.array(sessionItemSchema)
    .describe(`The newest ${MAX_PAST_SESSIONS} that have expired or were ended one at a time`),
  lastSignInAt: z.string().nullable()
    .describe("Null if Kratos has no session on record. Ending all sessions deletes that record"),
});

export type SessionItem = z.output<typeof sessionItemSchema>;
export type SessionList = z.output<typeof sessionListSchema>;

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

export async function listSessions(
  services: Services,
  actor: Actor,
  id: string,
): Promise<SessionList> {
  const { identity } = await authorizedUser(services, actor, "inspect", id);
  const [active, past] = await Promise.all([
    services.kratosSessions.list(identity.id),
    services.kratosSessions.listPast(identity.id, MAX_PAST_SESSIONS),
  ]);
  const [lastSignInAt = null] = [...active, ...past].map((session) => session.authenticated_at)
    .sort((a, b) => Date.parse(b) - Date.parse(a));
  return { items: active.map(toSessionItem), past: past.map(toSessionItem), lastSignInAt };
}

export function endSessions(services: Services, actor: Actor, id: string): Promise<void> {
  const act = { id, action: "user.end_sessions", permission: "support" } as const;
  return actOnUser(services, actor, act, ({ id }) => services.kratosSessions.revokeAll(id));
}

/** @throws {AppError} 404 `session_not_found` unless the session is this user's. */
export function endSession(
  services: Services,
  actor: Actor,
  id: string,
  sessionId: string,
): Promise<void> {
  const act = { id, action: "user.end_session", permission: "support" } as const;
  return actOnUser(services, actor, act, async (identity) => {
    if ((await services.kratosSessions.get(sessionId))?.identity_id !== identity.id) {
      throw new AppError(404, "session_not_found", "sessionId names no session of this user");
    }
    await services.kratosSessions.revoke(sessionId);
  });
}
