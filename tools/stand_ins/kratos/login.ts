import { OryError } from "../ory_error.ts";
import { type Call, redirect, type Routes } from "../port.ts";
import { SESSION_COOKIE, wantsJson, withCookie } from "./browser.ts";
import type { Flow } from "./flows.ts";
import type { Session } from "./sessions.ts";
import type { State } from "./state.ts";
import { isTotpValid } from "./totp.ts";
import { errorText, input, say, submit } from "./ui.ts";

type Form = Pick<Flow, "nodes" | "submit" | "messages">;

/** The public routes that start a sign-in, by password or by second factor. */
export function loginRoutes(state: State): Routes {
  return {
    "GET /self-service/login/browser": state.flows.forBrowsers((call) =>
      start(state, call, "browser")
    ),
    "GET /self-service/login/api": (call) => start(state, call, "api"),
  };
}

function start(state: State, call: Call, type: Flow["type"]): Response {
  const query = call.url.searchParams;
  const returnTo = query.get("return_to") ?? undefined;
  const destination = state.site.returnUrl(returnTo);
  const aal = query.get("aal") ?? "aal1";
  const challenge = query.get("login_challenge") ?? undefined;
  const session = state.sessions.of(call);
  const refresh = Boolean(session) && (query.get("refresh") === "true" || Boolean(challenge));
  const isTwoSteps = state.site.settings.loginStyle === "identifier_first" && !refresh;
  if (aal === "aal2" && !session) {
    const reason = "You can not requested a higher AAL (AAL2/AAL3) without an active session.";
    throw new OryError(401, { id: "session_aal1_required", reason });
  }
  if (session && !refresh && (aal === "aal1" || session.methods.includes("totp"))) {
    if (type === "browser" && !wantsJson(call)) return redirect(destination);
    throw new OryError(400, { id: "session_already_available" });
  }
  const flow = state.flows.start(call, {
    kind: "login",
    type,
    state: "choose_method",
    returnTo,
    extra: { requested_aal: aal, refresh, oauth2_login_challenge: challenge },
    ...session && aal === "aal2"
      ? totpForm(state, session)
      : isTwoSteps
      ? identifierFirstForm(state)
      : passwordForm(state),
  });
  if (session && refresh) flow.messages.unshift(say("confirm"));
  return state.flows.show(flow, call);
}

function identifierFirstForm(state: State): Form {
  let value = "";
  return {
    messages: [],
    nodes: () => [
      input(
        "identifier_first",
        { name: "identifier", type: "text", value, required: true },
        say("identifier"),
      ),
      submit("identifier_first", say("continue")),
    ],
    submit(this: Flow, fields): void {
      value = String(fields.identifier ?? "");
      const [account] = state.directory.withIdentifier(value);
      if (account?.password) Object.assign(this, passwordForm(state, value));
      else this.fieldErrors.identifier = say("noAccount");
    },
  };
}

/** With `entered`, the second step of an identifier-first sign-in, which hides the identifier. */
function passwordForm(state: State, entered?: string): Form {
  let identifier = entered ?? "";
  return {
    messages: [],
    nodes: () => [
      input(
        entered ? "identifier_first" : "default",
        {
          name: "identifier",
          type: entered ? "hidden" : "text",
          value: identifier,
          required: true,
        },
        say("identifier"),
      ),
      input(
        "password",
        { name: "password", type: "password", required: true, autocomplete: "current-password" },
        say("password"),
      ),
      submit("password", say("signIn")),
    ],
    submit(this: Flow, fields, call): Response | void {
      identifier = String(fields.identifier ?? "");
      const property = ["identifier", "password"].find((name) => !fields[name]);
      if (property) {
        const text = `Property ${property} is missing.`;
        this.fieldErrors[property] = errorText(4000002, text, { property });
        return;
      }
      const [account] = state.directory.withIdentifier(identifier);
      if (!account || account.password !== fields.password) {
        this.messages = [say("wrongCredentials")];
        return;
      }
      if (account.identity.state !== "active") throw accountDisabled();
      const userAgent = call.headers.get("user-agent");
      const session = state.sessions.issue(account.identity.id, ["password"], userAgent);
      return finish(state, this, session, call);
    },
  };
}

function totpForm(state: State, session: Session): Form {
  const secret = state.sessions.owner(session).totpSecret;
  const field = input("totp", { name: "totp_code", type: "text", required: true }, say("totpCode"));
  return {
    messages: [say("secondFactor")],
    nodes: () => secret ? [field, submit("totp", say("useTotp"))] : [],
    submit(this: Flow, fields, call): Response | void {
      if (!secret || !isTotpValid(secret, fields.totp_code)) {
        this.messages = [say("wrongTotp")];
        return;
      }
      session.methods.push("totp");
      return finish(state, this, session, call);
    },
  };
}

function finish({ sessions, site }: State, flow: Flow, session: Session, call: Call): Response {
  if (flow.type === "api") {
    return Response.json({ session_token: session.token, session: sessions.json(session) });
  }
  const oauth2Url = flow.extra?.oauth2_login_challenge ? site.settings.oauth2RedirectUrl : null;
  const next = sessions.needsSecondFactor(session)
    ? site.loginStart({ aal: "aal2", ...flow.returnTo && { return_to: flow.returnTo } })
    : oauth2Url ?? site.returnUrl(flow.returnTo);
  const response = wantsJson(call)
    ? Response.json({ session: sessions.json(session) })
    : redirect(next);
  return withCookie(response, SESSION_COOKIE, session.token);
}

/** The error for an inactive identity that has proved who it is. */
export function accountDisabled(): OryError {
  return new OryError(401, {
    reason: "This account was disabled.",
    message: "identity is disabled",
  });
}
