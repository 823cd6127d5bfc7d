import type { Context } from "fresh";
import { auditedIfRefused } from "@/lib/audit/audit.ts";
import { AppError } from "@/lib/base/errors.ts";
import type { State } from "./define.ts";

/** The CSRF check: `Sec-Fetch-Site`, or else `Origin`, must show a same-origin request. */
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

/** Lets only admins through, and sets `state.requester`. */
export async function requireAdmin(ctx: Context<State>): Promise<Response> {
  const { access, audit, limits } = ctx.state.services;
  const requester = await access.admit(ctx.req.headers);
  const isRead = ctx.req.method === "GET" || ctx.req.method === "HEAD";
  const actor = requester.identity.id;
  if (!isRead && requester.via === "cookie") {
    const act = { actor, action: "request.write", target: ctx.params.id ?? null, fields: [] };
    await auditedIfRefused(audit, act, () => checkSameOrigin(ctx));
  }
  limits[isRead ? "reads" : "writes"].spend(actor);
  ctx.state.requester = requester;
  return await ctx.next();
}
