import type { Context } from "fresh";
import { AppError } from "@/lib/errors.ts";
import type { State } from "./define.ts";

/** Browsers attach cookies to other sites' requests too, but say truthfully where each comes from. */
function checkSameOrigin({ req, url, state }: Context<State>): void {
  const site = req.headers.get("sec-fetch-site");
  const origin = req.headers.get("origin");
  const isOurs = site !== null
    ? site === "same-origin"
    : origin === (state.services.settings.publicUrl ?? url.origin);
  if (isOurs) return;
  const message = "a write with a session cookie must come from Roster's own pages " +
    "(checked by the Origin header); programs should send X-Session-Token";
  throw new AppError(403, "cross_site_request", message);
}

/** Lets only admins through, and sets `state.viewer`. */
export async function requireAdmin(ctx: Context<State>): Promise<Response> {
  const { access, limits } = ctx.state.services;
  const viewer = await access.admit(ctx.req.headers);
  const isRead = ctx.req.method === "GET" || ctx.req.method === "HEAD";
  if (!isRead && viewer.via === "cookie") checkSameOrigin(ctx);
  limits[isRead ? "reads" : "writes"].spend(viewer.identity.id);
  ctx.state.viewer = viewer;
  return await ctx.next();
}
