import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { passkeysOf, secondFactorsOf, socialLoginsOf } from "@/lib/ory/credentials.ts";
import { totpCode } from "@/tools/stand_ins/kratos/totp.ts";
import { connect, failure, PASSWORD, raw } from "./servers.ts";
import { node, signedIn, Visitor } from "./visitor.ts";

describe("credentials, addresses and messages", () => {
  let ory;
  beforeAll(async () => void (ory = await connect()));
  afterAll(() => ory.close());

  const listed = async ({ id }) => (await ory.admin.getMany([id]))[0];
  const oidc = (subject, ...names) => ({
    config: { providers: names.map((provider) => ({ provider, subject })) },
  });

  async function signInAs({ traits }, password = PASSWORD) {
    const visitor = new Visitor(ory);
    await visitor.signIn(traits.email, password);
    return (await visitor.whoami()).kind;
  }

  it("list a password that is not set, and show its hash only when asked", async () => {
    const [without, user] = [await ory.admin.create(ory.body()), await ory.user()];
    expect(Object.keys((await listed(without)).credentials)).toEqual(["password"]);
    expect((await ory.credentials.read(without.id)).hasPassword).toBe(false);

    const url = `${ory.adminUrl}/admin/identities/${user.id}?include_credential=password`;
    const hash = (await raw("GET", url)).body.credentials.password.config.hashed_password;
    expect(hash).toMatch(/^\$2a\$/);
    const read = await ory.credentials.read(user.id);
    expect(read.hasPassword).toBe(true);
    expect(JSON.stringify(read)).not.toContain(hash);
  });

  it("set a password under no policy, and keep the rest of the identity", async () => {
    const user = await ory.user({}, { metadata_public: { a: 1 }, metadata_admin: [2] });
    await ory.credentials.setPassword(user, "abc");
    expect([await signInAs(user), await signInAs(user, "abc")]).toEqual(["none", "session"]);
    const { traits, metadata_public, metadata_admin, state } = user;
    expect(await listed(user)).toMatchObject({ traits, metadata_public, metadata_admin, state });
    // Bcrypt takes 72 bytes, and Kratos answers 500 to more.
    expect((await failure(ory.credentials.setPassword(user, "가".repeat(25)))).status).toBe(503);
  });

  it("remove an authenticator app, after which the password is enough", async () => {
    const user = await ory.user();
    const visitor = await signedIn(ory, user);
    const form = await visitor.start("settings");
    const secret = node(form, "totp_secret_key").attributes.text.text;
    await visitor.submit(form, { method: "totp", totp_code: totpCode(secret) });
    expect(secondFactorsOf(await listed(user))).toEqual(["totp"]);

    await ory.credentials.remove(user.id, "totp");
    expect(secondFactorsOf(await listed(user))).toEqual([]);
    expect(await signInAs(user)).toBe("session");
    const again = await failure(ory.credentials.remove(user.id, "totp"));
    expect(again.code).toBe("credential_not_found");
  });

  it("remove WebAuthn keys that are second factors, and keep passwordless ones", async () => {
    const user = await ory.user();
    const credentials = [false, true].map((is_passwordless) => (
      { id: "YQ==", public_key: "YQ==", display_name: `key ${is_passwordless}`, is_passwordless }
    ));
    const value = {
      type: "webauthn",
      version: 1,
      identifiers: [user.traits.email],
      config: { credentials },
    };
    await ory.admin.patch(user.id, [{ op: "add", path: "/credentials/webauthn", value }]);
    expect(secondFactorsOf(await listed(user))).toEqual(["webauthn"]);

    await ory.credentials.remove(user.id, "webauthn");
    const after = await ory.credentials.read(user.id);
    expect(secondFactorsOf(after)).toEqual([]);
    expect(passkeysOf(after).map((key) => key.display_name)).toEqual(["key true"]);
  });

  it("find and unlink social logins one at a time, and keep an empty `oidc`", async () => {
    const subject = `Subject:${crypto.randomUUID()}`;
    const password = { config: { password: PASSWORD } };
    const credentials = { password, oidc: oidc(subject, "github", "google") };
    const user = await ory.user({}, { credentials });
    const [found] = await ory.admin.findByIdentifier(`github:${subject}`);
    expect(found.id).toBe(user.id);

    await ory.credentials.remove(user.id, "oidc", `github:${subject}`);
    expect(socialLoginsOf(await listed(user))).toEqual([
      { type: "oidc", provider: "google", identifier: `google:${subject}` },
    ]);
    expect((await failure(ory.credentials.remove(user.id, "oidc", "x:1"))).status).toBe(404);
    await ory.credentials.remove(user.id, "oidc", `google:${subject}`);
    expect((await listed(user)).credentials.oidc.identifiers).toEqual([]);
  });

  it("verify an address by a patch, until the address changes", async () => {
    const user = await ory.admin.create(ory.body());
    const verified = async (path, value) =>
      (await ory.admin.patch(user.id, [{ op: "replace", path, value }]))
        .verifiable_addresses.map((address) => address.verified);
    expect(await verified("/verifiable_addresses/0/verified", true)).toEqual([true]);
    expect(await verified("/traits/name", "Ada")).toEqual([true]);
    expect(await verified("/traits/email", ory.email())).toEqual([false]);
  });

  it("list a recipient's messages, without subject or body", async () => {
    const [{ traits: { email } }, other] = [await ory.admin.create(ory.body()), ory.email()];
    const visitor = new Visitor(ory);
    await visitor.submit(await visitor.start("recovery"), { method: "code", email });
    const [message, ...rest] = await ory.courier.messagesTo(email, 20);
    expect(rest).toEqual([]);
    expect(message).toMatchObject({ recipient: email, template_type: "recovery_code_valid" });
    expect(Object.keys(message).filter((key) => /subject|body/.test(key))).toEqual([]);
    expect(await ory.courier.messagesTo(other, 20)).toEqual([]);
    expect(await ory.courier.messagesTo("", 20)).toEqual([]);
  });

  it("keep a revoked session as a past one, until all are deleted", async () => {
    const user = await ory.user();
    const { sessionId } = await (await signedIn(ory, user)).whoami();
    expect(await ory.sessions.listPast(user.id, 5)).toEqual([]);
    await ory.sessions.revoke(sessionId);
    expect((await ory.sessions.listPast(user.id, 5)).map(({ id }) => id)).toEqual([sessionId]);
    await ory.sessions.revokeAll(user.id);
    expect(await ory.sessions.listPast(user.id, 5)).toEqual([]);
  });

  it("keep an external id unique", async () => {
    if (ory.isV1) return;
    const [first, second] = [
      await ory.admin.create(ory.body()),
      await ory.admin.create(ory.body()),
    ];
    const patch = [{ op: "add", path: "/external_id", value: crypto.randomUUID() }];
    await ory.admin.patch(first.id, patch);
    expect((await failure(ory.admin.patch(second.id, patch))).status).toBe(409);
  });

  it("give a recovery code or link the lifetime asked for", async () => {
    const { id } = await ory.admin.create(ory.body());
    for (const method of ["recoveryCode", "recoveryLink"]) {
      const { expiresAt } = await ory.sessions[method](id, 3 * 86400);
      expect(Math.round((Date.parse(expiresAt) - Date.now()) / 3600_000)).toBe(72);
    }
  });
});
