import { OryError } from "../ory_error.ts";
import { noContent, redirect, type Routes } from "../port.ts";
import { SESSION_COOKIE, withCookie } from "./browser.ts";
import { isCurrent, type Session } from "./sessions.ts";
import type { State } from "./state.ts";

/** The routes that show and end sessions. */
export function sessionRoutes(
  { sessions, flows, site }: State,
): Record<"admin" | "public", Routes> {
  function byId(id: string): Session {
    const [session] = sessions.where((session) => session.id === id);
    if (!session) throw new OryError(404);
    return session;
  }

  return {
    admin: {
      "GET /admin/identities/:id/sessions": ({ id, url }) => {
        const active = url.searchParams.get("active");
        const found = sessions.where((session) =>
          session.identityId === id && (active === null || String(isCurrent(session)) === active)
        );
        const size = Number(url.searchParams.get("page_size")) || 250;
        return Response.json(found.slice(0, size).map((session) => sessions.json(session)));
      },
      "DELETE /admin/identities/:id/sessions": ({ id }) => {
        const found = sessions.where((session) => session.identityId === id);
        if (found.length === 0) throw new OryError(404);
        for (const session of found) sessions.delete(session);
        return noContent();
      },
      "GET /admin/sessions/:id": ({ id }) => Response.json(sessions.json(byId(id))),
      "DELETE /admin/sessions/:id": ({ id }) => {
        byId(id).active = false;
        return noContent();
      },
    },
    public: {
      "GET /sessions/whoami": (call) => Response.json(sessions.json(sessions.require(call))),
      "GET /self-service/logout/browser": (call) => {
        const token = sessions.of(call)?.logoutToken;
        if (!token) throw new OryError(401);
        const returnTo = site.returnUrl(call.url.searchParams.get("return_to"));
        const query = new URLSearchParams({ return_to: returnTo, token });
        const url = `${site.publicUrl}/self-service/logout?${query}`;
        return Response.json({ logout_url: url, logout_token: token });
      },
      "GET /self-service/logout": flows.forBrowsers((call) => {
        const query = call.url.searchParams;
        const session = sessions.of(call);
        if (!session || session.logoutToken !== query.get("token")) throw new OryError(401);
        session.active = false;
        return withCookie(redirect(site.returnUrl(query.get("return_to"))), SESSION_COOKIE, "");
      }),
    },
  };
}
