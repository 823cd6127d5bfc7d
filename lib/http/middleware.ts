import { type Context, csp, type Middleware } from "fresh";
import type { Settings } from "@/lib/app/settings/settings.ts";
import { define, type State } from "./define.ts";

const KNOWN_METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"];

/** Logs and measures each request by its route's pattern: URLs hold searches, ids and cursors. */
export async function observeRequests(ctx: Context<State>): Promise<Response> {
  const began = performance.now();
  const response = await ctx.next();
  const ms = performance.now() - began;
  const { status } = response;
  const route = ctx.route ?? "none";
  const method = KNOWN_METHODS.includes(ctx.req.method) ? ctx.req.method : "other";

  const { telemetry } = ctx.state.services;
  telemetry.count("roster_http_requests_total", { method, route, status: String(status) });
  telemetry.observeSeconds("roster_http_request_seconds", { route }, ms / 1000);
  telemetry.log(status >= 500 ? "warn" : "info", "request", {
    method,
    route,
    status,
    ms: Math.round(ms),
  });
  return response;
}

/** Keeps replies, which hold personal data, out of caches, frames and other sites' reach. */
export const privateReplies: Middleware<State> = define.middleware(async (ctx) => {
  const response = await ctx.next();
  const { headers } = response;
  headers.set("Cache-Control", "no-store");
  headers.set("X-Content-Type-Options", "nosniff");
  headers.set("Referrer-Policy", "same-origin");
  headers.set("Cross-Origin-Opener-Policy", "same-origin");
  // Fresh always adds this directive, which would break a Roster that is served over plain HTTP.
  const policy = headers.get("Content-Security-Policy")?.replace("; upgrade-insecure-requests", "");
  if (policy) headers.set("Content-Security-Policy", policy);
  return response;
});

const KRATOS_FORM_ROUTES = ["/sign-in", "/recovery", "/settings"];

/** Scripts and styles come from Roster or carry the page's nonce; forms post only where they must. */
export function contentSecurityPolicy({ kratos, demoUrl }: Settings): Middleware<State> {
  const postingTo = (targets: string[]): Middleware<State> =>
    csp({
      useNonce: true,
      csp: [`form-action 'self' ${targets.join(" ")}`, "base-uri 'none'", "worker-src 'none'"],
    });
  const origins = [kratos.browserUrl, demoUrl].flatMap((url) => url ? new URL(url).origin : []);
  const strict = postingTo(origins);
  // Browsers hold a form's redirects to the policy too, and Kratos redirects to OIDC providers.
  const signIn = postingTo([...origins, "https:"]);
  return async (ctx) => {
    const response = await (KRATOS_FORM_ROUTES.includes(ctx.url.pathname) ? signIn : strict)(ctx);
    if (ctx.state.isOAuth2Login) {
      // A client's redirect URI may have any scheme, which no source list can express.
      const policy = response.headers.get("Content-Security-Policy") ?? "";
      response.headers.set("Content-Security-Policy", policy.replace(/; form-action[^;]*/, ""));
    }
    return response;
  };
}
