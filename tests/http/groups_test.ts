import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { examine } from "@/cli/examine.ts";
import { startManaging, USERS } from "../support/managing.ts";

describe("a Keto with plain ids and groups", () => {
  let world, soft, logistics;
  beforeAll(async () => {
    world = await startManaging({ config: { keto: { subject: "id", subjectPrefix: "user:" } } });
    [soft, logistics] = ["soft", "logistics"].map((slug) => world.tenant(slug).id);
  });
  afterAll(() => world.stop());

  const codeOf = async (reply) => (await reply).body.error?.code;

  it("gives scope, membership and rank through nested groups", async () => {
    const [admin, member, higher] = [
      world.addAdmin(),
      world.member("logistics"),
      world.member("soft"),
    ];
    world.keto.put(
      `Tenant:${soft}#admins@(Group:it#members)`,
      "Group:it#members@(Group:ops#members)",
      `Group:ops#members@user:${admin.id}`,
      `Tenant:${soft}#members@(Group:guests#members)`,
      `Group:guests#members@${member.id}`,
      "System:global#viewers@(Group:audit#members)",
      `Group:audit#members@(User:${higher.id})`,
    );
    await world.sync();
    expect((await world.listAll({}, admin.token)).map(({ id }) => id).sort()).toEqual(
      [member.id, higher.id].sort(),
    );
    expect((await world.api(`${USERS}/${member.id}`, { as: admin.token })).body.joinedTenants)
      .toMatchObject([{ slug: "soft" }]);
    expect(await codeOf(world.edit(higher.id, { name: "X" }, admin.token))).toBe(
      "user_outranks_you",
    );
    expect(await codeOf(world.edit(member.id, { joinedTenantSlugs: [] }))).toBe(
      "held_through_group",
    );
  });

  it("writes the configured form, and leaves no tuple of a deleted user", async () => {
    const { id } = world.member("soft");
    await world.edit(id, { joinedTenantSlugs: ["logistics"] });
    const tuples = () => world.keto.tuples().filter((tuple) => JSON.stringify(tuple).includes(id));
    expect(tuples()).toMatchObject([{ object: logistics, subject_id: `user:${id}` }]);
    world.keto.put(`Group:a#members@${id}`, `Group:b#members@(User:${id})`);
    expect([(await world.remove(id)).status, tuples()]).toEqual([200, []]);
  });

  it("lets nobody gain a grant beyond an admin's by being joined to their tenant", async () => {
    const team = world.tenant("soft-technology");
    world.keto.put(`Tenant:${logistics}#admins@(Tenant:${team.id}#members)`);
    const json = { joinedTenantSlugs: [team.slug] };
    const { token } = world.addAdmin(soft);
    expect(await codeOf(world.edit(world.member("soft").id, json, token))).toBe(
      "grant_beyond_yours",
    );
    expect(await codeOf(world.create({ ...json, email: world.email(), tenantSlug: "soft" }, token)))
      .toBe("grant_beyond_yours");
    expect((await world.edit(world.member("soft").id, json)).status).toBe(200);
  });

  it("keeps the last global admin in the tenant that makes them one", async () => {
    const [{ id, token }, tenantId] = [world.addAdmin(), world.tenant("construction").id];
    world.keto.put(
      `System:global#admins@(Tenant:${tenantId}#members)`,
      `Tenant:${tenantId}#members@${id}`,
    );
    world.keto.revokeGlobal(world.admin.id);
    const code = await codeOf(world.edit(id, { joinedTenantSlugs: [] }, token));
    world.keto.grantGlobal(world.admin.id);
    expect(code).toBe("last_admin");
  });

  it("makes few calls for an admin whom another app has given 400 objects", async () => {
    const { id, token } = world.addAdmin();
    world.keto.put(
      `Group:ops#members@${id}`,
      ...Array.from({ length: 400 }, (_, at) => `Group:doc-${at}#owners@${id}`),
    );
    world.keto.calls.reset();
    expect((await world.list({}, token)).items.length).toBeGreaterThan(0);
    expect(world.keto.calls.count()).toBeLessThan(20);
  });

  it("shows someone without a grant their id, and a command that makes them an admin", async () => {
    const { id, token: as } = world.addAdmin();
    const page = await world.call("/admin/users", { as });
    expect([page.status, await page.text()]).toEqual([
      403,
      expect.stringMatching(`${id}[^]*curl -X PUT[^]*user:${id}`),
    ]);

    const { firstAdminStep } = (await world.api(USERS, { as })).body.error;
    const [, method, path, body] = /^curl -X (\w+) "\$KETO_WRITE_URL(.*?)"[^]*-d '([^']*)'$/.exec(
      firstAdminStep,
    );
    await (await fetch(world.keto.writeUrl + path, { method, body })).text();
    expect((await world.api("/v1/me", { as })).body.scope.grants).toEqual([{
      role: "admin",
      tenant: null,
      group: null,
    }]);
  });

  it("has doctor name each grant that holds for nobody, and how to fix it", async () => {
    const grants = async () =>
      (await examine(world.services)).find(({ subject }) => subject === "Grants");
    expect((await grants()).level).toBe("ok");
    const id = crypto.randomUUID();
    world.keto.put(
      "System:global#admins@ada@corp.example",
      `Tenant:${soft}#members@identity:${id}`,
      `Tenant:${soft}#viewers@(Tenant:${logistics}#admins)`,
      `Tenant:${soft}#helpdesk@(Group:nobody#members)`,
      `Tenant:gone#admins@${id}`,
    );
    expect((await grants()).detail.split(/\n +/).slice(1).sort()).toEqual([
      "System:global#admins@ada@corp.example: its subject is not a Kratos identity id in lower case",
      `Tenant:${soft}#members@identity:${id}: set keto.subjectPrefix to "identity:"`,
      `Tenant:${soft}#viewers@Tenant:${logistics}#admins: its subject is a role; set keto.rolesAsGroups to true`,
      `Tenant:${soft}#helpdesk@Group:nobody#members: the group has no stored members; permits are not read`,
      `${id} holds a role, but Kratos has no such identity`,
      "tenant gone has a grant, but is not in the tenant directory",
    ].sort());
  });
});
