import type { UiNode } from "@/lib/ory/flow.ts";
import { OryError } from "../ory_error.ts";
import { type Call, redirect, type Routes } from "../port.ts";
import type { Account } from "./directory.ts";
import type { Fields, Flow } from "./flows.ts";
import { applyPatch } from "./json_patch.ts";
import type { State } from "./state.ts";
import { isTotpValid, newTotpSecret } from "./totp.ts";
import { valueAt } from "./trait_schema.ts";
import { errorText, input, say, submit } from "./ui.ts";

const MIN_PASSWORD_LENGTH = 8;

/** The public routes that start a change of profile, password or second factor. */
export function settingsRoutes(state: State): Routes {
  const { sessions, flows, site } = state;
  const start = (call: Call, type: Flow["type"]): Response =>
    flows.show(startSettings(state, call, type, sessions.require(call).identityId), call);
  return {
    "GET /self-service/settings/api": (call) => start(call, "api"),
    "GET /self-service/settings/browser": (call) => {
      const session = sessions.of(call);
      if (session && !sessions.needsSecondFactor(session)) return start(call, "browser");
      return redirect(site.loginStart(session ? { aal: "aal2" } : {}));
    },
  };
}

/** Starts a settings flow that only this identity's sessions may use. */
export function startSettings(state: State, call: Call, type: Flow["type"], id: string): Flow {
  const { directory, sessions, site } = state;
  const totpSecret = newTotpSecret();
  const flow = state.flows.start(call, {
    kind: "settings",
    type,
    state: "show_form",
    authorise(call): void {
      if (sessions.require(call).identityId === id) return;
      throw new OryError(403, { id: "security_identity_mismatch" });
    },
    nodes: () => [
      ...profileNodes(state, directory.get(id)),
      input(
        "password",
        { name: "password", type: "password", required: true, autocomplete: "new-password" },
        say("password"),
      ),
      submit("password", say("save")),
      ...totpNodes(directory.get(id), totpSecret),
    ],
    submit(fields, call): void {
      flow.state = "show_form";
      const account = changed(directory.get(id), fields, flow, totpSecret);
      if (!account) return;
      try {
        directory.save(account);
      } catch (error) {
        if (!(error instanceof OryError)) throw error;
        flow.messages = [
          error.body.code === 409 ? say("duplicate") : errorText(4000001, error.message),
        ];
        return;
      }
      if (fields.totp_code) sessions.of(call)?.methods.push("totp");
      flow.state = "success";
      flow.messages = [say("saved")];
      site.notify(id);
    },
  });
  return flow;
}

/** The account after a form's change; null, with the error added to the flow, if it is refused. */
function changed(account: Account, fields: Fields, flow: Flow, totpSecret: string): Account | null {
  if (fields.totp_unlink) return { ...account, totpSecret: undefined };
  if (fields.method === "totp") {
    if (isTotpValid(totpSecret, fields.totp_code)) return { ...account, totpSecret };
    flow.fieldErrors.totp_code = say("wrongTotp");
    return null;
  }
  if (fields.method === "password") {
    const password = String(fields.password ?? "");
    if (password.length >= MIN_PASSWORD_LENGTH) return { ...account, password };
    flow.fieldErrors.password = errorText(
      4000032,
      `The password must be at least 8 characters long, but got ${password.length}.`,
      { min_length: MIN_PASSWORD_LENGTH, actual_length: password.length },
    );
    return null;
  }
  if (fields.method !== "profile") {
    throw new OryError(400, { reason: "Could not find a strategy." });
  }
  const formValues = Object.entries(fields)
    .filter(([name, value]) => name.startsWith("traits.") && value !== "")
    .map(([name, value]) => ({ op: "add", path: `/${name.replaceAll(".", "/")}`, value }));
  const { traits } = applyPatch({ traits: fields.traits ?? {} }, formValues);
  return { ...account, identity: { ...account.identity, traits } };
}

function profileNodes({ directory }: State, account: Account): UiNode[] {
  const nodes = directory.schemaOf(account).fields.map(({ path, title, format }) => {
    const name = ["traits", ...path].join(".");
    const value = valueAt(account.identity.traits, path);
    return input(
      "profile",
      {
        name,
        type: format === "email" ? "email" : "text",
        ...typeof value === "string" && { value },
      },
      { id: 1070002, text: title ?? name, type: "info", context: { title, name } },
    );
  });
  return [...nodes, submit("profile", say("save"))];
}

/** Kratos also shows the secret as a QR code, which the stand-in leaves out. */
function totpNodes(account: Account, secret: string): UiNode[] {
  if (account.totpSecret) {
    return [input("totp", { name: "totp_unlink", type: "submit", value: true }, say("unlinkTotp"))];
  }
  const text = { id: 1050006, text: secret, type: "info", context: { secret } } as const;
  return [
    {
      group: "totp",
      attributes: { node_type: "text", id: "totp_secret_key", text },
      messages: [],
      meta: { label: say("totpSecret") },
    },
    input("totp", { name: "totp_code", type: "text", required: true }, say("verifyCode")),
    submit("totp", say("save")),
  ];
}
