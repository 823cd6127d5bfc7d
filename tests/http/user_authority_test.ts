import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { type Managing, startManaging, USERS } from "../support/managing.ts";

let world: Managing;
let soft: { id: string; token: string };
beforeAll(async () => {
  world = await startManaging();
  soft = world.addAdmin(world.tenant("soft").id);
});
afterAll(() => world.stop());

/** The status of each kind of write that the admin of `soft` sends about a user. Deleting is last. */
async function statusesOfWrites(id: string) {
  const as = soft.token;
  const bulk = async (json: object) =>
    (await world.api(`${USERS}/bulk`, { as, json: { ids: [id], ...json } }))
      .body.results[0].error?.status ?? 200;
  return [
    (await world.edit(id, {}, as)).status,
    (await world.edit(id, { name: "Changed" }, as)).status,
    (await world.api(`${USERS}/${id}/recovery`, { as, json: {} })).status,
    (await world.api(`${USERS}/${id}/sessions`, { as, method: "DELETE" })).status,
    await bulk({ action: "end_sessions" }),
    await bulk({ action: "status", status: "suspended" }),
    (await world.remove(id, as)).status,
  ];
}

describe("a tenant admin", () => {
  it("manages users whose primary tenant is in their subtree", async () => {
    const { id } = world.member("soft-technology");
    world.keto.grantTenant(id, world.tenant("soft-technology").id);
    expect(await statusesOfWrites(id)).toEqual([200, 200, 201, 204, 200, 200, 200]);
  });

  it("finds no user who has left their scope, though the mirror still shows them", async () => {
    const user = world.member("soft");
    await world.sync();
    world.kratos.put({ ...user, metadata_public: { tenant_id: world.tenant("logistics").id } });
    expect((await world.list({ search: user.id }, soft.token)).total).toBe(1);
    expect((await world.api(`${USERS}/${user.id}`, { as: soft.token })).status).toBe(404);
    expect(await statusesOfWrites(user.id)).toEqual(Array(7).fill(404));
  });

  it("sees but cannot change a user who has only joined their tenant", async () => {
    const { id } = world.member("logistics");
    world.keto.join(id, world.tenant("soft").id);
    expect((await world.api(`${USERS}/${id}`, { as: soft.token })).body.readOnlyBecause)
      .toBe("primary_tenant_out_of_scope");
    expect(await statusesOfWrites(id)).toEqual(Array(7).fill(403));
  });

  it("cannot touch someone with wider grants, and each try is audited", async () => {
    const [global, wider] = [world.member("soft"), world.member("soft")];
    world.keto.grantGlobal(global.id);
    world.keto.grantTenant(wider.id, world.tenant("gaon").id);
    for (const { id } of [global, wider]) {
      expect(await statusesOfWrites(id)).toEqual(Array(7).fill(403));
      const records = world.audit().filter(({ target }) => target === id);
      expect(records.map(({ outcome }) => outcome)).toEqual(Array(7).fill("denied"));
    }
  });

  it("assigns no tenant outside their scope, and cannot tell it from an unknown one", async () => {
    const { id } = world.member("soft");
    for (const tenantSlug of ["logistics", "nowhere"]) {
      for (
        const json of [
          { tenantSlug },
          { appointments: [{ tenantSlug }] },
          { joinedTenantSlugs: [tenantSlug] },
        ]
      ) expect((await world.edit(id, json, soft.token)).body.error.code).toBe("tenant_not_found");
    }
    expect((await world.edit(id, { tenantSlug: null }, soft.token)).status).toBe(403);
    expect((await world.create({ email: world.email() }, soft.token)).status).toBe(403);
  });

  it("leaves appointments and memberships outside their scope as they are", async () => {
    const [inside, outside] = ["soft", "logistics"].map((slug) => world.tenant(slug).id);
    const appointments = [{ tenant_id: inside }, { tenant_id: outside, title: "Adviser" }];
    const { id } = world.member("soft", { appointments });
    for (const tenantId of [inside, outside]) world.keto.join(id, tenantId);
    const { body } = await world.edit(id, { appointments: [], joinedTenantSlugs: [] }, soft.token);
    expect(body.appointments).toMatchObject([{ id: outside, title: "Adviser", inScope: false }]);
    expect(body.joinedTenants).toMatchObject([{ id: outside }]);
  });

  it("learns that a login ID is taken, and its tenant only within scope", async () => {
    await world.create({ email: world.email(), loginIds: ["near"], tenantSlug: "soft" });
    await world.create({ email: "far+1@c.example", loginIds: ["far"], tenantSlug: "logistics" });
    const ask = async (loginId: string) =>
      (await world.api(`/v1/admin/login-ids/${encodeURIComponent(loginId)}`, { as: soft.token }))
        .body;
    expect(await ask("NEAR")).toEqual({ taken: true, tenantId: world.tenant("soft").id });
    expect(await ask("far")).toEqual({ taken: true, tenantId: null });
    expect(await ask("far+1@c.example")).toEqual({ taken: true, tenantId: null });
    expect(await ask("nea")).toEqual({ taken: false, tenantId: null });
  });

  it("gets the same email availability for a user out of scope as for an unknown id", async () => {
    const ask = async ({ traits: { email } }, userId) =>
      (await world.api(`/v1/admin/email-availability?email=${email}&userId=${userId}`, {
        as: soft.token,
      })).body;
    const [near, far] = [world.member("soft"), world.member("logistics")];
    expect((await ask(near, near.id)).available).toBe(true);
    expect(await ask(far, far.id)).toEqual(await ask(far, crypto.randomUUID()));
    expect((await ask(far, "not-an-id")).available).toBe(false);
  });

  it("cannot move or join a user to a tenant that they only view", async () => {
    const { id, token } = world.addStaff("admin", world.tenant("soft").id);
    world.keto.grantGlobal(id, "viewer");
    const user = world.member("soft");
    world.keto.join(user.id, world.tenant("gaon").id);
    expect((await world.edit(user.id, { tenantSlug: "logistics" }, token)).status).toBe(403);
    expect((await world.edit(user.id, { joinedTenantSlugs: ["logistics"] }, token)).status).toBe(
      404,
    );
    expect((await world.edit(user.id, { joinedTenantSlugs: [] }, token)).body).toMatchObject({
      joinedTenants: [{ slug: "gaon", inScope: false }],
      permissions: ["inspect", "support", "manage", "change_roles"],
    });
  });

  it("reads their own profile and scope, whether or not the mirror has them", async () => {
    const { id, token } = world.addAdmin(world.tenant("soft").id);
    world.keto.join(id, world.tenant("logistics").id);
    const me = { id, tenants: [{ slug: "logistics" }], scope: { tenants: [{ slug: "soft" }] } };
    expect((await world.api("/v1/me", { as: token })).body).toMatchObject({
      ...me,
      source: "kratos",
    });
    await world.sync();
    expect((await world.api("/v1/me", { as: token })).body).toMatchObject({
      ...me,
      source: "mirror",
    });
  });

  it("reads their traits from the session, and what a session hides from the mirror", async () => {
    const { id, token } = world.addAdmin(world.tenant("soft").id);
    const identity = world.kratos.get(id);
    world.kratos.put({ ...identity, metadata_admin: { status: "on_leave" } });
    world.keto.join(id, world.tenant("soft").id);
    await world.sync();
    world.kratos.put({ ...identity, traits: { ...identity.traits, name: "새이름" } });
    expect((await world.api("/v1/me", { as: token })).body)
      .toMatchObject({
        name: "새이름",
        status: "active",
        tenants: [{ slug: "soft" }],
        source: "mirror",
      });
  });
});

describe("every admin", () => {
  it("is kept from disabling or deleting themselves, however the id is written", async () => {
    for (const id of [world.admin.id, world.admin.id.toUpperCase()]) {
      expect((await world.edit(id, { status: "on_leave" })).body.error.code).toBe("self_lockout");
      expect((await world.remove(id)).body.error.code).toBe("self_lockout");
    }
  });

  it("gets a result for each user of a bulk action", async () => {
    const ids = [world.member("soft").id, world.member("gaon").id, crypto.randomUUID()];
    const json = { ids, action: "tenant", tenantSlug: "gaon" };
    const { body } = await world.api(`${USERS}/bulk`, { json });
    expect(body.results.map(({ outcome }) => outcome)).toEqual(["done", "unchanged", "failed"]);
    expect((await world.list({ search: ids[0], tenantSlug: "gaon" })).total).toBe(1);
  });
});

describe("web safety", () => {
  it("takes a write with a cookie only from Roster's own pages", async () => {
    const { id } = world.member("soft");
    const send = (headers: Record<string, string>) =>
      world.api(`${USERS}/${id}`, {
        as: null,
        method: "PATCH",
        json: { name: "By cookie" },
        headers: { Cookie: `ory_kratos_session=${world.admin.token}`, ...headers },
      });
    expect((await send({})).status).toBe(403);
    expect((await send({ Origin: "https://other.example" })).status).toBe(403);
    expect((await send({ "Sec-Fetch-Site": "same-site" })).status).toBe(403);
    expect(world.audit().at(-1)).toMatchObject({ target: id, outcome: "denied" });
    expect((await send({ Origin: world.url })).status).toBe(200);
  });

  it("serves a user's page uncached, under a strict policy, with their text escaped", async () => {
    const { id } = world.addUser({ email: world.email(), name: "<script>alert(1)</script>" });
    const response = await world.call(`/admin/users/${id}`);
    expect(response.status).toBe(200);
    expect(response.headers.get("cache-control")).toBe("no-store");
    expect(response.headers.get("content-security-policy")).not.toContain("unsafe-inline");
    expect(await response.text()).not.toContain("alert(1)</script>");
  });

  it("refuses an oversized body, and writes past the rate limit", async () => {
    expect((await world.create({ name: "x".repeat(300_000) })).status).toBe(413);
    const app = await world.startApp({ WRITES_PER_MINUTE: "1" });
    expect((await app.api(USERS, { json: { email: world.email() } })).status).toBe(201);
    const { status, headers } = await app.api(USERS, { json: { email: world.email() } });
    expect([status, headers.has("retry-after")]).toEqual([429, true]);
  });
});
