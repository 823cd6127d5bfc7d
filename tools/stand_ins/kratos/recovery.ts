import { randomInt } from "node:crypto";
import { OryError } from "../ory_error.ts";
import { type Call, jsonBody, redirect, type Routes } from "../port.ts";
import { CSRF_COOKIE, SESSION_COOKIE, withCookie } from "./browser.ts";
import type { Flow } from "./flows.ts";
import { accountDisabled } from "./login.ts";
import { startSettings } from "./settings.ts";
import type { State } from "./state.ts";
import { now } from "./time.ts";
import { errorText, input, say, submit } from "./ui.ts";

/** Recovery by a code or a link that an admin has issued. Asking by email only queues a message. */
export function recoveryRoutes(state: State): Record<"admin" | "public", Routes> {
  const { directory, flows, site } = state;
  const links = new Map<string, { id: string; expiresAt: string }>();
  const subject = (call: Call): string | undefined =>
    directory.find(jsonBody<{ identity_id: string }>(call).identity_id)?.identity.id;

  return {
    admin: {
      "POST /admin/recovery/code": (call) => {
        const id = subject(call);
        if (!id) throw new OryError(404, { reason: "could not find identity" });
        const code = newCode();
        const flow = codeFlow(state, id, code);
        flow.expiresAt = expiryOf(call);
        const link = site.page("recovery", { flow: flow.id });
        const body = { recovery_link: link, recovery_code: code, expires_at: flow.expiresAt };
        return Response.json(body, { status: 201 });
      },
      "POST /admin/recovery/link": (call) => {
        const id = subject(call);
        if (!id) throw new OryError(400, { reason: "The requested identity id does not exist." });
        const query = new URLSearchParams({
          flow: crypto.randomUUID(),
          token: crypto.randomUUID(),
        });
        const expiresAt = expiryOf(call);
        links.set(query.get("token")!, { id, expiresAt });
        const link = `${site.publicUrl}/self-service/recovery?${query}`;
        return Response.json({ recovery_link: link, expires_at: expiresAt });
      },
    },
    public: {
      "GET /self-service/recovery/browser": flows.forBrowsers((call) => {
        site.requireRecoveryEnabled();
        return flows.show(emailFlow(state, call), call);
      }),
      "GET /self-service/recovery": flows.forBrowsers((call) => {
        const token = call.url.searchParams.get("token") ?? "";
        const link = links.get(token);
        links.delete(token);
        if (link && Date.parse(link.expiresAt) > Date.now()) {
          return recover(state, call, link.id, "link_recovery");
        }
        const flow = emailFlow(state, call);
        flow.messages = [say("wrongLink")];
        return flows.show(flow, call);
      }),
    },
  };
}

function newCode(): string {
  return String(randomInt(1e6)).padStart(6, "0");
}

/** When an admin's code or link expires. Of Go's durations, the stand-in reads only seconds. */
function expiryOf(call: Call): string {
  const { expires_in: duration = "3600s" } = jsonBody<{ expires_in?: string }>(call);
  if (/^[1-9]\d*s$/.test(duration)) return now(parseInt(duration));
  throw new OryError(400, { reason: `Unable to parse "expires_in": ${duration}` });
}

/** Any browser may open it, since it was not a browser that started it. */
function codeFlow(state: State, identityId: string, code: string): Flow {
  const field = { name: "code", type: "text", required: true, pattern: "[0-9]+", maxlength: 6 };
  const flow = state.flows.add({
    kind: "recovery",
    type: "browser",
    state: "sent_email",
    nodes: () => [input("code", field, say("recoveryCode")), submit("code", say("continue"))],
    submit(fields, call): Response | void {
      if (fields.code !== code || flow.state === "passed_challenge") {
        flow.messages = [say("wrongCode")];
        return;
      }
      flow.state = "passed_challenge";
      return recover(state, call, identityId, "code_recovery");
    },
  });
  return flow;
}

function emailFlow({ flows, directory, courier }: State, call: Call): Flow {
  const flow = flows.start(call, {
    kind: "recovery",
    type: "browser",
    state: "choose_method",
    nodes: () => [
      input("code", { name: "email", type: "email", required: true }, say("email")),
      submit("code", say("continue")),
    ],
    submit(fields): void {
      const recipient = String(fields.email ?? "").trim().toLowerCase();
      if (directory.withRecoveryAddress(recipient)) courier.add({ recipient, code: newCode() });
      flow.messages = [errorText(4000001, "This stand-in sends no mail. Ask an admin for a code.")];
    },
  });
  return flow;
}

/** Signs the browser in and sends it to set a password, by way of its second factor if any. */
function recover(state: State, call: Call, identityId: string, method: string): Response {
  const { directory, sessions, site } = state;
  if (directory.get(identityId).identity.state !== "active") throw accountDisabled();
  const session = sessions.issue(identityId, [method], call.headers.get("user-agent"));
  const settings = startSettings(state, call, "browser", identityId);
  settings.messages = [say("recovered")];
  const page = site.page("settings", { flow: settings.id });
  const response = redirect(
    sessions.needsSecondFactor(session) ? site.loginStart({ aal: "aal2", return_to: page }) : page,
  );
  withCookie(response, CSRF_COOKIE, settings.csrf!);
  return withCookie(response, SESSION_COOKIE, session.token);
}
