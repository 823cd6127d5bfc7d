import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { raw } from "@/tests/contract/servers.ts";
import { type Managing, startManaging, USERS } from "@/tests/support/managing.ts";

const OLD_PASSWORD = "the old passphrase";
const NEW_PASSWORD = "a brand new passphrase";
const TOTP_SECRET = "JBSWY3DPEHPK3PXP";

let world: Managing;
beforeAll(async () => void (world = await startManaging({ env: { LOG_LEVEL: "info" } })));
afterAll(() => world.stop());

function addUser(more = {}, secrets = { password: OLD_PASSWORD }) {
  const metadata_public = { tenant_id: world.tenant("soft").id };
  return world.kratos.put({ traits: { email: world.email() }, metadata_public, ...more }, secrets);
}

const social = (...identifiers) => ({ credentials: { oidc: { identifiers } } });
const detail = async ({ id }) => (await world.api(`${USERS}/${id}`)).body;
const remove = ({ id }, what, as?) =>
  world.api(`${USERS}/${id}/credentials/${what}`, { method: "DELETE", as });
const setPassword = ({ id }, password) =>
  world.api(`${USERS}/${id}/password`, { method: "PUT", json: { password } });
const verify = ({ id }, value) => world.api(`${USERS}/${id}/addresses/verify`, { json: { value } });
const refusal = ({ status, body }) => [status, body.error?.code];

/** The status of `whoami` after signing in as the user: 200, 401, or 403 for a second factor. */
async function signIn({ traits }, password = OLD_PASSWORD) {
  const { publicUrl } = world.kratos;
  const flow = await raw("GET", `${publicUrl}/self-service/login/api`);
  const form = { method: "password", identifier: traits.email, password };
  const token = (await raw("POST", flow.body.ui.action, form)).body.session_token ?? "none";
  const headers = { "x-session-token": token };
  return (await raw("GET", `${publicUrl}/sessions/whoami`, undefined, headers)).status;
}

async function withFault(route, work) {
  world.kratos.fault((request) => route.test(`${request.method} ${request.url}`) ? 500 : undefined);
  return await work().finally(() => world.kratos.fault(null));
}

describe("sign-in methods", () => {
  it("tell a password that is set from one that Kratos only lists", async () => {
    expect((await detail(addUser())).signIn).toMatchObject({ hasPassword: true });
    expect((await detail(addUser({}, {}))).signIn)
      .toMatchObject({ hasPassword: false, firstFactorCount: 0 });
  });

  it("count neither an empty WebAuthn credential nor a passwordless key as a second factor", async () => {
    const withKeys = (...credentials) =>
      addUser({ credentials: { webauthn: { identifiers: ["a"], config: { credentials } } } });
    expect((await detail(withKeys())).signIn.secondFactors).toEqual([]);
    const user = withKeys({ display_name: "Phone", is_passwordless: true });
    expect((await detail(user)).signIn)
      .toMatchObject({ secondFactors: [], passkeys: [{ name: "Phone" }] });
    expect(refusal(await remove(user, "webauthn"))).toEqual([404, "credential_not_found"]);
  });

  it("are null, and the rest of the user is served, if Kratos fails on them", async () => {
    const user = addUser();
    expect(await withFault(/include_credential=password/, () => detail(user)))
      .toMatchObject({ email: user.traits.email, signIn: null });
  });
});

describe("removing a credential", () => {
  it("lets a user who lost their phone sign in with the password, and is audited", async () => {
    const user = addUser({}, { password: OLD_PASSWORD, totpSecret: TOTP_SECRET });
    expect(await signIn(user)).toBe(403);
    expect((await remove(user, "totp")).body.searchable).toBe(true);
    expect(await signIn(user)).toBe(200);
    expect(world.audit().at(-1)).toMatchObject({
      action: "user.remove_second_factor",
      target: user.id,
      outcome: "success",
      detail: { credentialType: "totp" },
    });
    expect(refusal(await remove(user, "totp"))).toEqual([404, "credential_not_found"]);
  });

  it("unlinks one social login, for an admin but not for the help desk", async () => {
    const user = addUser(social("github:1", "google:a&b c"));
    const what = `oidc?identifier=${encodeURIComponent("google:a&b c")}`;
    const { token } = world.addStaff("helpdesk");
    expect(refusal(await remove(user, what, token))).toEqual([403, "role_required"]);
    expect((await remove(user, what)).status).toBe(200);
    expect((await detail(user)).signIn.socialLogins.map((one) => one.provider)).toEqual(["github"]);
    await remove(user, "oidc?identifier=github:1");
    expect((await detail(user)).credentials).toEqual(["password"]);
  });

  it("keeps the last way to sign in without relying on Kratos, until there is another", async () => {
    const user = addUser(social("github:2"), {});
    const calls = world.kratos.calls.count(/credentials/);
    const unlink = () => remove(user, "oidc?identifier=github:2");
    expect(refusal(await unlink())).toEqual([409, "last_sign_in_method"]);
    expect(world.kratos.calls.count(/credentials/)).toBe(calls);
    await setPassword(user, NEW_PASSWORD);
    expect((await unlink()).status).toBe(200);
  });

  it("names the parameter at fault", async () => {
    const user = addUser(social("github:3"));
    const fields = { password: "type", passkey: "type", oidc: "identifier" };
    for (const [what, field] of Object.entries(fields)) {
      expect((await remove(user, what)).body.error)
        .toMatchObject({ code: "invalid_parameter", field });
    }
    expect(refusal(await remove(user, "saml?identifier=github:3")))
      .toEqual([404, "credential_not_found"]);
  });

  it("names a stored trait that blocks the write", async () => {
    const user = addUser({ traits: { email: world.email(), retired: 1 } }, {
      totpSecret: TOTP_SECRET,
    });
    const reply = await remove(user, "totp");
    expect(refusal(reply)).toEqual([409, "traits_invalid"]);
    expect(reply.body.error.message).toContain("retired");
  });
});

describe("setting a password", () => {
  it("replaces the old one, ends sessions, and changes nothing else", async () => {
    const user = addUser({ external_id: "hr-1", metadata_admin: [1], ...social("github:4") });
    world.kratos.sessionFor(user.id);
    expect((await setPassword(user, NEW_PASSWORD)).status).toBe(200);
    expect((await world.api(`${USERS}/${user.id}/sessions`)).body.items).toEqual([]);
    expect([await signIn(user), await signIn(user, NEW_PASSWORD)]).toEqual([401, 200]);
    expect({ ...world.kratos.get(user.id), updated_at: user.updated_at }).toEqual(user);
  });

  it("refuses one that is short, too long, or like an identifier", async () => {
    const user = addUser({ traits: { email: "minsu.kim.sales@c.example", login_id: "kim007" } });
    const rules = {
      "seven77": "minLength",
      "😀😀😀😀": "minLength",
      ["가".repeat(25)]: "maxLength",
      "a long phrase with KIM007 in it": "identifier",
      "a long phrase with ｋｉｍ００７ in it": "identifier",
      "minsu.kim.sales1": "identifier",
    };
    for (const [password, rule] of Object.entries(rules)) {
      expect((await setPassword(user, password)).body.error.problems)
        .toMatchObject([{ field: "password", rule }]);
    }
    expect(await signIn(user)).toBe(200);
  });

  it("is refused on creation if it is too long for Kratos, and the mirror stays ready", async () => {
    await world.sync();
    const { body } = await world.create({ email: world.email(), password: "가".repeat(25) });
    expect(body.error.problems).toMatchObject([{ field: "password", rule: "maxLength" }]);
    expect((await world.list()).mirrorStatus).toBe("ready");
  });

  it("is refused for a user with no identifier to sign in with", async () => {
    expect(refusal(await setPassword(addUser({ traits: {} }), NEW_PASSWORD)))
      .toEqual([409, "no_password_identifier"]);
  });

  it("says so if the sessions could not be ended", async () => {
    const reply = await withFault(/^DELETE .*sessions/, () => setPassword(addUser(), NEW_PASSWORD));
    expect(reply.body.error)
      .toMatchObject({ code: "partial_write", saved: ["kratos"], failed: ["sessions"] });
  });

  it("does not tighten what creating a user accepts", async () => {
    const email = world.email();
    expect((await world.create({ email, password: email })).status).toBe(201);
  });
});

describe("verifying an address", () => {
  it("marks it, in any letter case, and refuses another", async () => {
    const user = addUser({ verifiable_addresses: [] });
    expect(refusal(await verify(user, world.admin.email))).toEqual([404, "address_not_found"]);
    expect((await detail(user)).addresses).toMatchObject([{ verified: false }]);
    expect((await verify(user, user.traits.email.toUpperCase())).status).toBe(200);
    expect((await detail(user)).addresses).toMatchObject([{ verified: true }]);
  });

  it("never marks an address that the user swapped in meanwhile", async () => {
    const user = addUser({ verifiable_addresses: [] });
    const email = world.email();
    world.kratos.fault(({ method }) => {
      if (method === "PATCH") world.kratos.put({ ...user, traits: { email } });
    });
    const reply = await verify(user, user.traits.email).finally(() => world.kratos.fault(null));
    expect(refusal(reply)).toEqual([409, "version_conflict"]);
    expect((await detail(user)).addresses).toMatchObject([{ value: email, verified: false }]);
  });
});

describe("recovery, sessions and messages", () => {
  it("give recovery the chosen lifetime, within limits", async () => {
    const issue = (expiresInSeconds) =>
      world.api(`${USERS}/${addUser().id}/recovery`, { json: { expiresInSeconds } });
    const { expiresAt } = (await issue(86_400)).body;
    expect(Math.round((Date.parse(expiresAt) - Date.now()) / 3600_000)).toBe(24);
    for (const seconds of [0, 1.5, "60", 31 * 86_400]) {
      expect((await issue(seconds)).body.error.field).toBe("expiresInSeconds");
    }
  });

  it("tell past sessions from active ones, and the last sign-in from both", async () => {
    const { id } = addUser();
    const sessions = async () => (await world.api(`${USERS}/${id}/sessions`)).body;
    expect(await sessions()).toEqual({ items: [], past: [], lastSignInAt: null });
    world.kratos.addSession(id, { authenticatedAt: "2026-01-01T00:00:00Z" });
    world.kratos.addSession(id, { authenticatedAt: "2026-01-01T00:00:00.5Z", active: false });
    world.kratos.addSession(id, {
      authenticatedAt: "2025-01-01T00:00:00Z",
      expiresAt: "2025-01-02",
    });
    const { items, past, lastSignInAt } = await sessions();
    expect([items.length, past.length, lastSignInAt]).toEqual([1, 2, "2026-01-01T00:00:00.5Z"]);
  });

  it("list a user's own messages, newest first, and none for a user with no address", async () => {
    const [user, other] = [addUser(), addUser()];
    for (const [{ traits }, status] of [[user, "abandoned"], [other, "sent"], [user, "queued"]]) {
      const created_at = status === "queued" ? "2026-02-01T00:00:00Z" : "2026-01-01T00:00:00Z";
      world.kratos.addMessage({ recipient: traits.email, code: "1", status, created_at });
    }
    const statuses = async ({ id }) =>
      (await world.api(`${USERS}/${id}/messages`)).body.items.map(({ status }) => status);
    expect(await statuses(user)).toEqual(["queued", "abandoned"]);
    expect(await statuses(addUser({ traits: {} }))).toEqual([]);
  });
});

describe("secrets", () => {
  it("reach no reply, page, log or Redis", async () => {
    const user = addUser({ verifiable_addresses: [], ...social("github:5") }, {
      password: OLD_PASSWORD,
      totpSecret: TOTP_SECRET,
    });
    const path = `${USERS}/${user.id}`;
    const sessionToken = world.kratos.sessionFor(user.id);
    world.kratos.addMessage({ recipient: user.traits.email, code: "MAILED-CODE" });

    // Kratos does give these away to whoever asks, so the search below can fail.
    const asked = ["password", "totp", "oidc"].map((type) => `include_credential=${type}`);
    const exposed = JSON.stringify([
      await raw("GET", `${world.kratos.adminUrl}/admin/identities/${user.id}?${asked.join("&")}`),
      await raw("GET", `${world.kratos.adminUrl}/admin/courier/messages`),
    ]);
    const stored = ["$2a$", TOTP_SECRET, "access-token-of", "MAILED-CODE"];
    expect(stored.filter((secret) => exposed.includes(secret))).toEqual(stored);

    await world.sync();
    const seen = [];
    for (
      const [url, init] of [
        [path],
        [`${path}/sessions`],
        [`${path}/messages`],
        [`${path}/raw`],
        [`${USERS}?search=${user.id}`],
        [`${USERS}/export`],
        [`/admin/users/${user.id}`],
        [`/admin/users/${user.id}/edit`],
        [`/admin/users/${user.id}/raw`],
        [path, { method: "PATCH", json: { name: "New Name" } }],
        [`${path}/addresses/verify`, { json: { value: user.traits.email } }],
        [`${path}/password`, { method: "PUT", json: { password: NEW_PASSWORD } }],
        [`${path}/credentials/totp`, { method: "DELETE" }],
        [`${path}/credentials/oidc?identifier=github:5`, { method: "DELETE" }],
      ]
    ) {
      const response = await world.call(url, init);
      expect([url, response.status]).toEqual([url, 200]);
      seen.push(await response.text());
    }
    seen.push(JSON.stringify(await withFault(/^PUT/, () => setPassword(user, NEW_PASSWORD))));
    // The admin who asks for a recovery link is given it, but it is kept nowhere.
    const { link } = (await world.api(`${path}/recovery`, { json: { method: "link" } })).body;

    seen.push(...world.logs);
    await world.raw.config("SET", "rdbcompression", "no");
    for (const key of await world.raw.keys("*")) seen.push(String(await world.raw.dumpBuffer(key)));
    expect(seen.at(-1)).not.toBe(world.logs.at(-1));

    const recoveryToken = new URL(link).searchParams.get("token");
    const secrets = [...stored, sessionToken, recoveryToken, OLD_PASSWORD, NEW_PASSWORD];
    expect(secrets.filter((secret) => seen.some((text) => text.includes(secret)))).toEqual([]);
  });
});
