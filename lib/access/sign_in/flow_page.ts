import { type Context, page, type PageResponse } from "fresh";
import { withBasePath } from "@/lib/base/base_path.ts";
import { readCookie, siteCookie } from "@/lib/base/cookies.ts";
import { AppError } from "@/lib/base/errors.ts";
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

/** The cookie that counts flows started without reaching a form, to detect a redirect loop. */
const STARTS = "roster_flow_starts";
/** The cookies that hold a sign-in's destination, for a restart after its flow has expired. */
const RETURN_TO = "roster_return_to";
const LOGIN_CHALLENGE = "roster_login_challenge";
/** Each start takes three redirects, and browsers stop at twenty. */
const MAX_STARTS = 4;
const STARTS_SECONDS = 10;
const DESTINATION_SECONDS = 24 * 3600;

function redirect(location: string, ...cookies: string[]): Response {
  const headers = new Headers({ location });
  for (const cookie of cookies) headers.append("set-cookie", `${cookie}; HttpOnly`);
  return new Response(null, { status: 303, headers });
}

function remember(cookie: string, value: string): string {
  return siteCookie(cookie, encodeURIComponent(value), DESTINATION_SECONDS);
}

function show(view: FlowView): FlowReply {
  const headers = new Headers({ "set-cookie": siteCookie(STARTS, "", 0) });
  // Not set with the redirect to Kratos: two copies of a challenge overflow nginx's header buffer.
  const challenge = "flow" in view && view.flow.oauth2_login_challenge;
  if (challenge) headers.append("set-cookie", `${remember(LOGIN_CHALLENGE, challenge)}; HttpOnly`);
  return { view, status: "flow" in view ? 200 : 400, headers };
}

async function startLogin(
  kratos: KratosPublic,
  req: Request,
  origin: string,
  counter: string,
): Promise<Response> {
  const query = new URL(req.url).searchParams;
  const parameter = (name: string, cookie: string): string | null =>
    query.has("restart")
      ? new URLSearchParams(`value=${readCookie(req, cookie) ?? ""}`).get("value")
      : query.get(name);

  // Even with a session: Hydra may ask for a new sign-in, and only Kratos can accept the challenge.
  const challenge = parameter("login_challenge", LOGIN_CHALLENGE);
  if (challenge) return redirect(kratos.oauth2LoginUrl(challenge), counter);

  // The session decides which step to start. Kratos refuses an aal2 flow without a session, and
  // skips an aal1 flow when there is one.
  const path = sameSitePath(parameter("return_to", RETURN_TO), origin);
  const { kind } = await kratos.whoami(req.headers);
  if (kind === "session") return redirect(path);
  const returnTo = origin + withBasePath(path);
  const login = kratos.loginUrl({ returnTo, aal2: kind === "second_factor" });
  return redirect(login, counter, remember(RETURN_TO, path), siteCookie(LOGIN_CHALLENGE, "", 0));
}

/**
 * The next step of a Kratos browser flow: its form, a redirect that starts it, or why neither
 * works. An expired flow is restarted, up to `MAX_STARTS` times in a row.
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
    // This extra redirect detects a browser that keeps no cookies, where the count cannot work.
    return redirect(`${pathname}?restart`, siteCookie(STARTS, String(starts), STARTS_SECONDS));
  }

  if (starts >= MAX_STARTS || (query.has("restart") && counted === null)) {
    return show({ problem: "cookies" });
  }
  const counter = siteCookie(STARTS, String(starts + 1), STARTS_SECONDS);
  if (kind === "login") return await startLogin(kratos, req, origin, counter);
  return redirect(kratos.startUrl(kind), counter);
}

/** The link that starts a sign-in again, with the same destination. */
export function restartLink({ oauth2_login_challenge, return_to = "" }: Flow): string {
  const query = new URLSearchParams(
    oauth2_login_challenge ? { login_challenge: oauth2_login_challenge } : { return_to },
  );
  return `/sign-in?${query}`;
}

/** The GET handler of the page that Kratos knows as this flow's `ui_url`. */
export function flowPage(
  kind: FlowKind,
): (ctx: Context<State>) => Promise<Response | PageResponse<FlowView>> {
  return async ({ req, url, state }) => {
    const { kratosPublic, settings } = state.services;
    const step = await flowStep(kratosPublic, kind, req, originOf(url, settings.publicUrl))
      .catch((error) => {
        if (!(error instanceof AppError) || error.code !== "recovery_disabled") throw error;
        return show({ problem: "refused", reason: error.message });
      });
    if (step instanceof Response) return step;
    state.isOAuth2Login = "flow" in step.view && Boolean(step.view.flow.oauth2_login_challenge);
    return page(step.view, { status: step.status, headers: step.headers });
  };
}
