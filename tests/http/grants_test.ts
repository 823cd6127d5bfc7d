import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { startManaging, USERS } from "../support/managing.ts";

const GRANTS = "/v1/admin/grants";

describe("grants", () => {
  let world, softId, soft;
  beforeAll(async () => {
    world = await startManaging();
    softId = world.tenant("soft").id;
    soft = world.addAdmin(softId);
  });
  afterAll(() => world.stop());

  const outcome = ({ status, body }) => body?.error ? `${status} ${body.error.code}` : status;
  const give = (json, as, app = world) => app.api(GRANTS, { json, as }).then(outcome);
  const take = (grant, as) =>
    world.api(`${GRANTS}?${new URLSearchParams(grant)}`, { method: "DELETE", as }).then(outcome);
  const list = async (query, as) =>
    (await world.api(`${GRANTS}?${new URLSearchParams(query)}`, { as })).body;

  it("act on the holder's next request, are stored once, and are audited", async () => {
    const { id: userId } = world.member("soft");
    const as = world.kratos.sessionFor(userId);
    const grant = { userId, role: "viewer", tenantSlug: "soft-technology" };
    const twice = await Promise.all([
      give(grant, soft.token),
      give({ ...grant, userId: userId.toUpperCase() }, soft.token),
    ]);
    expect(twice.sort()).toEqual([200, 201]);
    expect((await world.api(USERS, { as })).status).toBe(200);
    expect((await list({ userId }, soft.token)).items).toMatchObject([{
      ...grant,
      removable: true,
    }]);

    expect([await take(grant, soft.token), await take(grant, soft.token)]).toEqual([
      204,
      "404 grant_not_found",
    ]);
    expect((await world.api(USERS, { as })).status).toBe(403);
    const detail = { role: "viewer", tenantId: world.tenant("soft-technology").id };
    expect(world.audit().filter(({ target }) => target === userId)).toMatchObject([
      { actor: soft.id, action: "grant.add", outcome: "success", detail },
      { action: "grant.remove", outcome: "success", detail },
      { action: "grant.remove", outcome: "denied" },
    ]);
  });

  it("stay within the giver's scope", async () => {
    const [near, far] = [world.member("soft").id, world.member("logistics").id];
    const role = "admin";
    expect([
      await give({ userId: near, role }, soft.token),
      await give({ userId: near, role, tenantSlug: "gaon" }, soft.token),
      await give({ userId: far, role, tenantSlug: "soft" }, soft.token),
      await give({ userId: crypto.randomUUID(), role, tenantSlug: "soft" }, soft.token),
    ]).toEqual([
      "403 role_required",
      "404 tenant_not_found",
      "404 user_not_found",
      "404 user_not_found",
    ]);
  });

  it("never turn global through an empty or misspelt tenant", async () => {
    const grant = { userId: world.member("soft").id, role: "admin" };
    for (const more of [{ tenantSlug: "" }, { tenant: "soft" }, { role: "owner" }]) {
      expect(await give({ ...grant, ...more })).toBe("400 invalid_body");
    }
    expect(await take({ ...grant, tenant: "soft" })).toBe("400 invalid_parameter");
  });

  it("held through a group are listed with it, and cannot be taken here", async () => {
    const { id: userId, traits: { email } } = world.member("soft");
    world.keto.put(
      `Tenant:${softId}#helpdesk@(Group:desk#members)`,
      `Group:desk#members@${userId}`,
    );
    expect((await list({ tenantSlug: "soft" })).items.filter((item) => item.userId === userId))
      .toMatchObject([{
        role: "helpdesk",
        group: "Group:desk#members",
        user: { email },
        removable: false,
      }]);
    expect(await take({ userId, role: "helpdesk", tenantSlug: "soft" })).toBe(
      "409 held_through_group",
    );
  });

  it("show a tenant admin only their tenants, and only the id of an outsider", async () => {
    const { id: userId } = world.member("logistics");
    world.keto.grantTenant(userId, softId, "viewer");
    const { items } = await list({}, soft.token);
    expect(items.filter(({ tenantSlug }) => !tenantSlug?.startsWith("soft"))).toEqual([]);
    expect(items.find((item) => item.userId === userId).user).toBe(null);
    expect(await take({ userId, role: "viewer", tenantSlug: "soft" }, soft.token)).toBe(204);
    expect((await list({ userId }, soft.token)).error.code).toBe("user_not_found");
  });

  it("of a deleted user on a deleted tenant can be removed", async () => {
    const userId = crypto.randomUUID();
    world.keto.grantTenant(userId, "gone");
    const [{ role, tenantSlug }] = (await list({ userId })).items;
    expect([
      await take({ userId, role, tenantSlug }),
      world.keto.tuples().some(({ object }) => object === "gone"),
    ]).toEqual([204, false]);
  });

  it("keep the last global admin", async () => {
    expect(await take({ userId: world.admin.id, role: "admin" })).toBe("409 last_admin");
  });

  it("are read-only without Keto, or without its write URL", async () => {
    const grant = { userId: world.member("soft").id, role: "viewer" };
    const readOnly = await world.startApp({ KETO_WRITE_URL: "" });
    const fixed = await world.startApp({
      KETO_READ_URL: "",
      KETO_WRITE_URL: "",
      ADMIN_IDS: world.admin.id,
    });
    expect([await give(grant, undefined, readOnly), await give(grant, undefined, fixed)]).toEqual([
      "501 keto_read_only",
      "501 keto_required",
    ]);
    expect((await fixed.api(GRANTS)).body.items).toMatchObject([{
      userId: world.admin.id,
      role: "admin",
    }]);
  });

  it("decide which links and controls the list offers", async () => {
    await world.sync();
    const offered = async (role) => {
      const html = await (await world.call("/admin/users", { as: world.addStaff(role).token }))
        .text();
      return [
        "/admin/users/new",
        "/admin/users/import",
        "/admin/access",
        "/admin/audit",
        'type="checkbox" aria-label',
      ]
        .filter((text) => html.includes(text)).length;
    };
    expect([await offered("viewer"), await offered("helpdesk"), await offered("admin")]).toEqual([
      0,
      2,
      5,
    ]);
  });

  it("of a large group come in pages, at a number of Keto calls that the rows do not change", async () => {
    const tenant = world.tenant("construction");
    const members = Array.from({ length: 1200 }, () => `Group:all#members@${crypto.randomUUID()}`);
    world.keto.put(`Tenant:${tenant.id}#viewers@(Group:all#members)`, ...members);
    world.keto.calls.reset();
    const first = await list({ tenantSlug: tenant.slug });
    expect(world.keto.calls.count()).toBeLessThan(15);
    const second = await list({ tenantSlug: tenant.slug, cursor: first.nextCursor });
    expect([
      new Set([...first.items, ...second.items].map(({ userId }) => userId)).size,
      second.nextCursor,
    ]).toEqual([1200, null]);
  });
});
