import { type Context, page, type PageResponse } from "fresh";
import { withBasePath } from "@/lib/base/base_path.ts";
import { readCookie, siteCookie } from "@/lib/base/cookies.ts";
import type { State } from "@/lib/http/define.ts";
import type { Flow, FlowKind } from "@/lib/ory/flow.ts";
import type { KratosPublic } from "@/lib/ory/kratos_public.ts";
import { originOf, sameSitePath } from "./return_to.ts";

/** What a self-service page shows. */
type FlowView =
  | { flow: Flow }
  | { problem: "cookies" | "refused"; reason?: string };

interface FlowReply {
  view: FlowView;
  status: number;
  headers: HeadersInit;
}

const STARTS = "roster_flow_starts";
const RETURN_TO = "roster_return_to";
/** Starts in a row that never reached a form. Each takes three redirects of a browser's twenty. */
const MAX_STARTS = 4;
const STARTS_SECONDS = 10;
const RETURN_TO_SECONDS = 24 * 3600;

function redirect(location: string, ...cookies: string[]): Response {
  const headers = new Headers({ location });
  for (const cookie of cookies) headers.append("set-cookie", `${cookie}; HttpOnly`);
  return new Response(null, { status: 303, headers });
}

function show(view: FlowView): FlowReply {
  const headers = { "set-cookie": siteCookie(STARTS, "", 0) };
  return { view, status: "flow" in view ? 200 : 400, headers };
}

async function startLogin(
  kratos: KratosPublic,
  req: Request,
  origin: string,
  counter: string,
): Promise<Response> {
  const query = new URL(req.url).searchParams;
  const remembered = query.has("restart") ? readCookie(req, RETURN_TO) : null;
  const wanted = query.get("return_to") ??
    new URLSearchParams(`path=${remembered ?? ""}`).get("path");
  const path = sameSitePath(wanted, origin);

  // The session decides which step is due: Kratos refuses a second factor from someone who has
  // passed no first, and sends straight back someone who has passed only that.
  const { kind } = await kratos.whoami(req.headers);
  if (kind === "session") return redirect(path);
  const returnTo = origin + withBasePath(path);
  const login = kratos.loginUrl({ returnTo, aal2: kind === "second_factor" });
  return redirect(
    login,
    counter,
    siteCookie(RETURN_TO, encodeURIComponent(path), RETURN_TO_SECONDS),
  );
}

/**
 * The next step of a Kratos browser flow: its form, a redirect that starts it, or why neither
 * works. An expired flow restarts by itself, but never for ever.
 * @throws {AppError} 503 if Kratos does not answer.
 */
async function flowStep(
  kratos: KratosPublic,
  kind: FlowKind,
  req: Request,
  origin: string,
): Promise<Response | FlowReply> {
  const { pathname, searchParams: query } = new URL(req.url);
  const errorId = query.get("id");
  if (errorId) {
    return show({ problem: "refused", reason: (await kratos.flowError(errorId))?.reason });
  }

  const counted = readCookie(req, STARTS);
  const starts = Number(counted) || 0;
  const flowId = query.get("flow");
  if (flowId) {
    const flow = await kratos.flow(kind, flowId, req.headers.get("cookie"));
    if (flow) return show({ flow });
    // The stop on the way tells a browser that keeps no cookies, and so can count no starts.
    return redirect(`${pathname}?restart`, siteCookie(STARTS, String(starts), STARTS_SECONDS));
  }

  if (starts >= MAX_STARTS || (query.has("restart") && counted === null)) {
    return show({ problem: "cookies" });
  }
  const counter = siteCookie(STARTS, String(starts + 1), STARTS_SECONDS);
  if (kind === "login") return await startLogin(kratos, req, origin, counter);
  return redirect(kratos.startUrl(kind), counter);
}

/** The GET handler of the page that Kratos knows as this flow's `ui_url`. */
export function flowPage(
  kind: FlowKind,
): (ctx: Context<State>) => Promise<Response | PageResponse<FlowView>> {
  return async ({ req, url, state: { services: { kratosPublic, settings } } }) => {
    const step = await flowStep(kratosPublic, kind, req, originOf(url, settings.publicUrl));
    return step instanceof Response
      ? step
      : page(step.view, { status: step.status, headers: step.headers });
  };
}
