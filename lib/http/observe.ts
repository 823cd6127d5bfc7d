import type { Context } from "fresh";
import type { State } from "./define.ts";

const KNOWN_METHODS = ["GET", "HEAD", "POST", "PATCH", "DELETE"];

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
