import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { connect, failure } from "./servers.ts";
import { messageIds, node, signedIn, Visitor } from "./visitor.ts";

describe("recovery and settings", () => {
  let ory;
  beforeAll(async () => void (ory = await connect()));
  afterAll(() => ory.close());

  it("lead from an admin's code to a new password that signs in", async () => {
    const user = await ory.admin.create(ory.body());
    const { link, code } = await ory.sessions.recoveryCode(user.id);
    expect(new URL(link).pathname).toBe("/recovery");
    const visitor = new Visitor(ory);
    const form = await visitor.flow("recovery", new URL(link));
    const wrongCode = code === "000000" ? "111111" : "000000";
    const again = await visitor.submit(form, { method: "code", code: wrongCode });
    expect(messageIds((await visitor.flow("recovery", again)).ui)).toEqual([4060006]);

    const page = await visitor.submit(form, { method: "code", code });
    expect(page.pathname).toBe("/settings");
    const settings = await visitor.flow("settings", page);
    expect(messageIds(settings.ui)).toEqual([1060001]);
    const save = async (password) =>
      visitor.flow("settings", await visitor.submit(settings, { method: "password", password }));
    expect(messageIds(node(await save("short"), "password"))).toEqual([4000032]);
    const password = crypto.randomUUID();
    expect((await save(password)).state).toBe("success");

    const later = new Visitor(ory);
    await later.signIn(user.traits.email, password);
    expect((await later.whoami()).identity.id).toBe(user.id);
  });

  it("lead from an admin's link to the settings page, once", async () => {
    const { link } = await ory.sessions.recoveryLink((await ory.admin.create(ory.body())).id);
    const [first, second] = [new Visitor(ory), new Visitor(ory)];
    const page = await first.go(link);
    expect(messageIds((await first.flow("settings", page)).ui)).toEqual([1060001]);
    expect(messageIds((await second.flow("recovery", await second.go(link))).ui)).toEqual([
      4060004,
    ]);
    expect(await second.flow("settings", page)).toBeNull();
  });

  it("still work after the address has changed", async () => {
    const { id } = await ory.admin.create(ory.body());
    const [{ link }, issued] = [
      await ory.sessions.recoveryLink(id),
      await ory.sessions.recoveryCode(id),
    ];
    await ory.admin.patch(id, [{ op: "add", path: "/traits/email", value: ory.email() }]);
    const [first, second] = [new Visitor(ory), new Visitor(ory)];
    expect((await first.go(link)).pathname).toBe("/settings");
    const form = await second.flow("recovery", new URL(issued.link));
    const page = await second.submit(form, { method: "code", code: issued.code });
    expect(page.pathname).toBe("/settings");
  });

  it("have their form while the recovery flow is on", async () => {
    expect(await ory.kratos.requireRecoveryForm()).toBeUndefined();
  });

  it("are refused for an unknown identity", async () => {
    const id = crypto.randomUUID();
    expect((await failure(ory.sessions.recoveryCode(id))).code).toBe("user_not_found");
    expect((await failure(ory.sessions.recoveryLink(id))).code).toBe("user_not_found");
  });

  for (const name of ["홍길동", { first: "Ada", last: "Park" }]) {
    it(`keep metadata and a name of type ${typeof name} through the profile form`, async () => {
      const user = await ory.user({ name }, { metadata_public: { department: "인사팀" } });
      const visitor = await signedIn(ory, user);
      const form = await visitor.start("settings");
      const shown = form.ui.nodes.filter(({ group }) => group === "profile")
        .map(({ attributes }) => [attributes.name, attributes.value ?? ""]);
      const fields = { ...Object.fromEntries(shown), "traits.phone": "010-1234-5678" };
      const saved = await visitor.flow("settings", await visitor.submit(form, fields));
      expect(messageIds(saved.ui)).toEqual([1050001]);
      const after = await ory.admin.get(user.id);
      expect(after.traits).toEqual({ ...user.traits, phone: "010-1234-5678" });
      expect(after.metadata_public).toEqual({ department: "인사팀" });
    });
  }
});
