import { expect } from "@std/expect";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import { type Managing, startManaging, USERS } from "../support/managing.ts";

let world: Managing;
beforeAll(async () => void (world = await startManaging()));
afterEach(() => {
  world.kratos.fault(null);
  world.keto.fault(null);
});
afterAll(() => world.stop());

const isSignedIn = async (token: string) =>
  (await world.api("/v1/me", { as: token })).status !== 401;

describe("creating a user", () => {
  it("stores each field where it is mapped, and the user is searchable at once", async () => {
    const { status, body, headers } = await world.create({
      email: "hanul@c.example",
      name: "김하늘",
      phone: "+821055550142",
      loginIds: ["hanul"],
      metadata: { department: "영업" },
      tenantSlug: "soft",
      appointments: [{ tenantSlug: "logistics", title: "고문" }],
      joinedTenantSlugs: ["engineering"],
    });
    expect(status).toBe(201);
    expect(headers.get("location")).toBe(`${USERS}/${body.id}`);
    expect(body).toMatchObject({ name: "김하늘", searchable: true, mirrorStatus: "ready" });
    expect(world.kratos.get(body.id)).toMatchObject({
      traits: { email: "hanul@c.example", name: "김하늘", login_id: "hanul" },
      metadata_public: {
        department: "영업",
        tenant_id: world.tenant("soft").id,
        appointments: [{ tenant_id: world.tenant("logistics").id, title: "고문" }],
      },
    });
    const { items } = await world.list({ search: "하늘", tenantSlug: "engineering" });
    expect(items.map((item) => item.id)).toEqual([body.id]);
  });

  it("names every field that the schema refuses, and writes nothing", async () => {
    const before = world.kratos.identities().length;
    const { status, body } = await world.create({ phone: "call me", traits: { shoe: 42 } });
    expect(status).toBe(400);
    expect(body.error.problems.map(({ field, rule }) => `${field} ${rule}`).sort())
      .toEqual(["email required", "phone pattern", "traits.shoe unknown"]);
    expect(world.kratos.identities()).toHaveLength(before);
  });

  for (
    const [what, extra, status, field] of [
      ["an unknown status", { status: "gone" }, 400, "status"],
      ["a NUL in text", { name: "a\0b" }, 400, "name"],
      ["unknown metadata", { metadata: { salary: "1" } }, 400, "metadata.salary"],
      ["more login IDs than fit", { loginIds: ["aa", "bb"] }, 400, "loginIds"],
      ["a mapped trait among `traits`", { traits: { phone: "010" } }, 400, "traits.phone"],
      ["an unknown tenant", { tenantSlug: "nowhere" }, 404, "tenantSlug"],
    ] as const
  ) {
    it(`refuses ${what}`, async () => {
      const reply = await world.create({ email: world.email(), ...extra });
      expect([reply.status, reply.body.error.field]).toEqual([status, field]);
    });
  }

  it("says which half was saved when Keto fails", async () => {
    world.keto.fault({ write: 500 });
    const { status, body } = await world.create({
      email: world.email(),
      joinedTenantSlugs: ["soft"],
    });
    expect(status).toBe(502);
    expect(body.error).toMatchObject({
      code: "partial_write",
      saved: ["kratos"],
      failed: ["keto"],
    });
    expect(world.audit().at(-1)).toMatchObject({ target: body.error.id, outcome: "partial" });
    expect((await world.list({ search: body.error.id })).total).toBe(1);
  });
});

describe("editing a user", () => {
  it("keeps all that it did not name, and a two-part name stays in two parts", async () => {
    const kept = {
      metadata_public: { department: "IT", badge: { floor: 3 } },
      metadata_admin: { note: "private" },
      external_id: "hr-1",
    };
    const email = world.email();
    const { id } = world.addUser({ email, name: { first: "민", last: "남궁" } }, kept);
    const { status, body } = await world.edit(id, { name: "남궁서연", email });
    expect([status, body.name, body.changed]).toEqual([200, "남궁서연", ["name"]]);
    expect(world.kratos.get(id)).toMatchObject({
      ...kept,
      traits: { email, name: { first: "서연", last: "남궁" } },
    });
    expect(JSON.stringify(body)).not.toContain("private");
  });

  it("keeps an appointment's unknown keys", async () => {
    const entry = { tenant_id: world.tenant("soft").id, title: "Lead", since: 2020 };
    const { id } = world.member("gaon", { appointments: [entry] });
    await world.edit(id, { appointments: [{ tenantSlug: "soft", title: "Head" }] });
    expect(world.kratos.get(id).metadata_public.appointments).toEqual([{
      ...entry,
      title: "Head",
    }]);
  });

  it("writes nothing when nothing changes", async () => {
    const { id } = world.member("soft", { employee_number: 123 });
    world.kratos.calls.reset();
    const same = { tenantSlug: "soft", status: "active", metadata: { employee_number: "123" } };
    expect((await world.edit(id, { ...same, phone: null })).body.changed).toEqual([]);
    expect(world.kratos.calls.count(/PATCH/)).toBe(0);
  });

  it("refuses a stale version, from the body or from If-Match", async () => {
    const { id } = world.member("soft");
    const { body: { version }, headers } = await world.api(`${USERS}/${id}`);
    const ifMatch = (name: string) =>
      world.api(`${USERS}/${id}`, {
        method: "PATCH",
        json: { name },
        headers: { "If-Match": headers.get("etag")! },
      });
    expect((await ifMatch("First")).status).toBe(200);
    expect((await ifMatch("Second")).status).toBe(409);
    expect((await world.edit(id, { name: "Third", version })).body.error.code)
      .toBe("version_conflict");
    expect(world.kratos.get(id).traits.name).toBe("First");
  });
});

describe("status", () => {
  for (const status of ["suspended", "on_leave", "archived"]) {
    it(`${status} disables the identity and ends its sessions for good`, async () => {
      const { id } = world.member("soft");
      const token = world.kratos.sessionFor(id);
      const { body } = await world.edit(id, { status });
      expect(world.kratos.get(id)).toMatchObject({ state: "inactive", metadata_admin: { status } });
      expect(body.archivedAt !== null).toBe(status === "archived");
      expect((await world.api(`${USERS}/${id}/sessions`)).body.items).toEqual([]);

      await world.edit(id, { status: "active" });
      expect(world.kratos.get(id).metadata_admin).toEqual({ status: "active" });
      expect(await isSignedIn(token)).toBe(false);
    });
  }

  it("says so when the sessions could not be ended, and does not revive them later", async () => {
    const { id } = world.member("soft");
    const token = world.kratos.sessionFor(id);
    world.kratos.fault(({ method }) => method === "DELETE" ? 500 : undefined);
    expect((await world.edit(id, { status: "suspended" })).body.error)
      .toMatchObject({ saved: ["kratos"], failed: ["sessions"] });
    world.kratos.fault(null);
    await world.edit(id, { status: "active" });
    expect(await isSignedIn(token)).toBe(false);
  });
});

describe("sessions and recovery", () => {
  it("ends one session, but only through its own user", async () => {
    const [{ id }, other] = [world.member("soft"), world.member("soft")];
    const tokens = [world.kratos.sessionFor(id), world.kratos.sessionFor(id)];
    const [session] = (await world.api(`${USERS}/${id}/sessions`)).body.items;
    const end = (userId: string) =>
      world.api(`${USERS}/${userId}/sessions/${session.id}`, { method: "DELETE" });
    expect((await end(other.id)).status).toBe(404);
    expect((await end(id)).status).toBe(204);
    expect((await Promise.all(tokens.map(isSignedIn))).sort()).toEqual([false, true]);
  });

  it("issues a code, and keeps it and passwords out of every log", async () => {
    const { body: { id } } = await world.create({
      email: world.email(),
      password: "hunter2hunter2",
    });
    const { status, body } = await world.api(`${USERS}/${id}/recovery`, { json: {} });
    expect(status).toBe(201);
    expect(world.audit().slice(-2)).toMatchObject([
      { actor: world.admin.id, action: "user.create", target: id, fields: ["email", "password"] },
      { action: "user.recovery_code", target: id, outcome: "success" },
    ]);
    expect(world.logs.join()).not.toMatch(new RegExp(`hunter2|c\\.example|"${body.code}"`));
  });
});

describe("deleting a user", () => {
  it("removes the identity, its tuples and its row", async () => {
    const { body: { id } } = await world.create({
      email: world.email(),
      joinedTenantSlugs: ["soft"],
    });
    world.keto.grantTenant(id, world.tenant("soft").id);
    expect((await world.remove(id)).status).toBe(200);
    expect(JSON.stringify(world.keto.tuples())).not.toContain(id);
    expect((await world.listWithoutLookUp({ search: id })).total).toBe(0);
    expect((await world.remove(id)).status).toBe(404);
  });

  it("says which half was done, and can be sent again", async () => {
    const { id } = world.member("soft");
    world.kratos.fault(({ method }) => method === "DELETE" ? 500 : undefined);
    expect((await world.remove(id)).body.error).toMatchObject({
      saved: ["keto"],
      failed: ["kratos"],
    });
    world.kratos.fault(null);
    expect((await world.remove(id)).status).toBe(200);
  });

  it("refuses to orphan tuples when Keto is read-only", async () => {
    const app = await world.startApp({ KETO_WRITE_URL: undefined });
    const [plain, joined] = [world.member("soft"), world.member("soft")];
    world.keto.join(joined.id, world.tenant("soft").id);
    expect((await app.api(`${USERS}/${joined.id}`, { method: "DELETE" })).status).toBe(501);
    expect((await app.api(`${USERS}/${plain.id}`, { method: "DELETE" })).status).toBe(200);
  });
});
