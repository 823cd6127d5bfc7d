import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { totpCode } from "@/tools/stand_ins/kratos/totp.ts";
import { connect, failure, PASSWORD, raw } from "./servers.ts";
import { messageIds, node, signedIn, Visitor } from "./visitor.ts";

describe("signing in", () => {
  let ory, user;
  beforeAll(async () => {
    ory = await connect();
    user = await ory.user({ login_id: crypto.randomUUID() }, { metadata_admin: { note: "x" } });
  });
  afterAll(() => ory.close());

  const whoami = (headers) => ory.kratos.whoami(new Headers(headers));
  const errorAt = (page) => ory.kratos.flowError(page.searchParams.get("id"));

  async function apiToken() {
    const { body: flow } = await raw("GET", `${ory.publicUrl}/self-service/login/api`);
    const fields = { method: "password", identifier: user.traits.email, password: PASSWORD };
    return (await raw("POST", flow.ui.action, fields)).body.session_token;
  }

  it("shows a password form, and only to the browser that started it", async () => {
    await ory.kratos.ping();
    const [visitor, other] = [new Visitor(ory), new Visitor(ory)];
    const flow = await visitor.start("login");
    await other.start("login");
    expect(flow.ui.nodes.map(({ attributes, meta }) => [attributes.name, meta.label?.id])).toEqual([
      ["csrf_token", undefined],
      ["identifier", 1070004],
      ["password", 1070001],
      ["method", 1010022],
    ]);
    expect(await ory.kratos.flow("login", flow.id, other.cookie)).toBeNull();
    expect(await ory.kratos.flow("login", flow.id, null)).toBeNull();
    expect(await ory.kratos.flow("login", crypto.randomUUID(), visitor.cookie)).toBeNull();
  });

  it("returns to the page asked for, with a session that hides admin metadata", async () => {
    const visitor = new Visitor(ory);
    expect((await visitor.signIn(user.traits.login_id)).pathname).toBe("/admin/users");
    expect(await visitor.whoami()).toMatchObject({
      kind: "session",
      via: "cookie",
      identity: { id: user.id, traits: user.traits, metadata_admin: null },
    });
    expect((await visitor.go(ory.kratos.loginUrl({ returnTo: "/again" }))).pathname).toBe("/again");
  });

  it("says whether it would return a browser to a URL", async () => {
    const page = await new Visitor(ory).go(ory.kratos.startUrl("login"));
    expect(await ory.kratos.allowsReturnTo(`${page.origin}/admin/users`)).toBe(true);
    expect(await ory.kratos.allowsReturnTo("https://other.example/")).toBe(false);
  });

  it("shows the form again after a wrong or missing password", async () => {
    const visitor = new Visitor(ory);
    const wrong = await visitor.flow("login", await visitor.signIn(user.traits.email, "wrong"));
    expect(messageIds(wrong.ui)).toEqual([4000006]);
    expect(node(wrong, "identifier").attributes.value).toBe(user.traits.email);
    const missing = await visitor.flow("login", await visitor.signIn(user.traits.email, ""));
    expect(messageIds(node(missing, "password"))).toEqual([4000002]);
    expect(await visitor.whoami()).toEqual({ kind: "none" });
  });

  it("sends a wrong CSRF token, a foreign return_to and a disabled account to the error page", async () => {
    const visitor = new Visitor(ory);
    const fields = { method: "password", identifier: user.traits.email, password: PASSWORD };
    const stale = await visitor.submit(await visitor.start("login"), {
      ...fields,
      csrf_token: "x",
    });
    expect((await errorAt(stale)).id).toBe("security_csrf_violation");
    const foreign = await visitor.go(ory.kratos.loginUrl({ returnTo: "https://other.example/" }));
    expect((await errorAt(foreign)).id).toBe("self_service_flow_return_to_forbidden");
    const disabled = await visitor.signIn((await ory.user({}, { state: "inactive" })).traits.email);
    expect(await errorAt(disabled)).toMatchObject({ reason: "This account was disabled." });
    expect(await ory.kratos.flowError(crypto.randomUUID())).toBeNull();
    expect(await visitor.whoami()).toEqual({ kind: "none" });
  });

  it("takes an API token in either header, and never falls back from a bad credential", async () => {
    const authorization = `Bearer ${await apiToken()}`;
    const { cookie } = await signedIn(ory, user);
    expect((await whoami({ "x-session-token": await apiToken() })).via).toBe("token");
    expect((await whoami({ authorization, cookie: "theme=dark" })).via).toBe("token");
    expect((await whoami({ authorization, cookie })).via).toBe("cookie");
    const headers = { "x-session-token": "bad", cookie };
    expect(await whoami(headers)).toEqual({ kind: "none" });
    expect((await raw("GET", `${ory.publicUrl}/sessions/whoami`, undefined, headers)).status).toBe(
      401,
    );
  });

  it("asks for a second factor once one is set up", async () => {
    const careful = await ory.user();
    const owner = await signedIn(ory, careful);
    const settings = await owner.start("settings");
    const secret = node(settings, "totp_secret_key").attributes.text.text;
    await owner.submit(settings, { method: "totp", totp_code: totpCode(secret) });
    expect(Object.keys((await ory.admin.get(careful.id)).credentials)).toEqual([
      "password",
      "totp",
    ]);

    const visitor = new Visitor(ory);
    const challenge = await visitor.flow("login", await visitor.signIn(careful.traits.email));
    expect(challenge.requested_aal).toBe("aal2");
    expect(await visitor.whoami()).toEqual({ kind: "second_factor" });
    const again = await visitor.submit(challenge, {
      method: "totp",
      totp_code: totpCode(secret, 0),
    });
    expect(messageIds((await visitor.flow("login", again)).ui)).toEqual([4000008]);

    const page = await visitor.go(ory.kratos.loginUrl({ returnTo: "/after", aal2: true }));
    const fields = { method: "totp", totp_code: totpCode(secret) };
    expect((await visitor.submit(await visitor.flow("login", page), fields)).pathname).toBe(
      "/after",
    );
    expect((await visitor.whoami()).kind).toBe("session");
  });

  it("signs out for good", async () => {
    const visitor = await signedIn(ory, user);
    const { cookie } = visitor;
    const refusal = await failure(ory.kratos.logoutUrl(cookie, "https://other.example/"));
    expect(refusal.reason).toMatch(/return_to/);
    expect((await visitor.go(await ory.kratos.logoutUrl(cookie, "/bye"))).pathname).toBe("/bye");
    expect(await whoami({ cookie })).toEqual({ kind: "none" });
    expect(await ory.kratos.logoutUrl(cookie, "/bye")).toBeNull();
  });
});
