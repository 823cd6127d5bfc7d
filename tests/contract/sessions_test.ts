import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { connect, raw } from "./servers.ts";
import { signedIn } from "./visitor.ts";

describe("sessions", () => {
  let ory;
  beforeAll(async () => void (ory = await connect()));
  afterAll(() => ory.close());

  it("are listed newest first, and revoked one at a time", async () => {
    const user = await ory.user();
    const [first, second] = [await signedIn(ory, user), await signedIn(ory, user)];
    const ids = [(await second.whoami()).sessionId, (await first.whoami()).sessionId];
    const listed = await ory.sessions.list(user.id);
    expect(listed.map(({ id }) => id)).toEqual(ids);
    expect(listed[0].authentication_methods).toEqual([{ method: "password" }]);
    expect(listed[0].devices[0].user_agent).toMatch(/Deno/);

    await ory.sessions.revoke(ids[0]);
    expect((await second.whoami()).kind).toBe("none");
    expect((await first.whoami()).kind).toBe("session");
    expect(await ory.sessions.list(user.id)).toHaveLength(1);
    expect(await ory.sessions.get(ids[0])).toMatchObject({ identity_id: user.id, active: false });
  });

  it("come back with a reactivated identity, unless they were revoked", async () => {
    const user = await ory.user();
    const visitor = await signedIn(ory, user);
    const setState = (value) =>
      ory.admin.patch(user.id, [{ op: "replace", path: "/state", value }]);
    await setState("inactive");
    expect((await visitor.whoami()).kind).toBe("none");
    await setState("active");
    expect((await visitor.whoami()).kind).toBe("session");
    await ory.sessions.revokeAll(user.id);
    expect((await visitor.whoami()).kind).toBe("none");
  });

  it("end with their identity", async () => {
    const user = await ory.user();
    const visitor = await signedIn(ory, user);
    const { sessionId } = await visitor.whoami();
    await ory.admin.delete(user.id);
    expect((await visitor.whoami()).kind).toBe("none");
    expect(await ory.sessions.get(sessionId)).toBeNull();
    expect(await ory.sessions.list(user.id)).toEqual([]);
  });

  it("can be revoked when there are none, though Kratos answers 404", async () => {
    const { id } = await ory.admin.create(ory.body());
    expect((await raw("DELETE", `${ory.adminUrl}/admin/identities/${id}/sessions`)).status).toBe(
      404,
    );
    await ory.sessions.revokeAll(id);
    await ory.sessions.revoke(crypto.randomUUID());
  });
});
