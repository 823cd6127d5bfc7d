import { expect } from "@std/expect";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import { operator } from "@/lib/access/access.ts";
import { applyWrites } from "@/lib/users/write/apply_writes.ts";
import { planWrites } from "@/lib/users/write/plan_writes.ts";
import { startManaging, USERS } from "../support/managing.ts";

const REMOVALS = {
  "demote": (id) => [`/v1/admin/grants?userId=${id}&role=admin`, { method: "DELETE" }],
  "suspend": (id) => [`${USERS}/${id}`, { method: "PATCH", json: { status: "suspended" } }],
  "delete": (id) => [`${USERS}/${id}`, { method: "DELETE" }],
  "archive in bulk": (
    id,
  ) => [`${USERS}/bulk`, { json: { ids: [id], action: "status", status: "archived" } }],
  "suspend by import": (
    id,
  ) => [`${USERS}/import`, { method: "POST", body: `id,status\n${id},suspended\n` }],
};

describe("the last global admin", () => {
  let world, other;
  beforeAll(async () => {
    world = await startManaging();
    other = await world.startApp();
    world.keto.revokeGlobal(world.admin.id);
  });
  afterEach(async () => {
    world.keto.fault(null);
    for (const id of await world.services.access.globalAdmins()) world.keto.revokeGlobal(id);
  });
  afterAll(() => world.stop());

  const activeAdmins = async () =>
    (await world.services.access.globalAdmins())
      .filter((id) => world.kratos.get(id)?.state === "active");

  /** Two new admins remove each other through two instances. Both are admitted before either writes. */
  async function race(removal, apps = [world, other]) {
    const admins = [world.addStaff("admin"), world.addStaff("admin")];
    const bothAdmitted = Promise.withResolvers();
    let arrived = 0;
    world.keto.fault(async ({ url }) => {
      if (url.searchParams.get("relation") !== "admins") return;
      if (++arrived === admins.length) bothAdmitted.resolve();
      await bothAdmitted.promise;
    });
    await Promise.all(apps.map((app, at) => {
      const [path, init] = removal(admins[1 - at].id);
      return app.api(path, { ...init, as: admins[at].token });
    }));
  }

  for (const [name, removal] of Object.entries(REMOVALS)) {
    it(`remains when two ${name} each other at once`, async () => {
      await race(removal);
      expect(await activeAdmins()).toHaveLength(1);
    });
  }

  it("is not the only one left of three, since a removed admin's request is refused", async () => {
    world.addStaff("admin");
    await race(REMOVALS.suspend);
    expect(await activeAdmins()).toHaveLength(2);
  });

  it("remains when neither instance can reach Redis", async () => {
    const start = () =>
      world.startApp({ REDIS_URL: "redis://127.0.0.1:1", REDIS_TIMEOUT_MS: "100" });
    await race(REMOVALS.suspend, [await start(), await start()]);
    expect(await activeAdmins()).toHaveLength(1);
  });

  it("is kept from an operator's import of every admin, as its dry run says", async () => {
    const writes = [world.addStaff("admin"), world.addStaff("admin")]
      .map(({ id }) => ({ target: "by_id", id, input: { status: "suspended" } }));
    for (const run of [planWrites, applyWrites]) {
      const results = await run(world.services, await operator(world.services.tenants), writes);
      expect(results.map(({ action, error }) => error?.code ?? action)).toEqual([
        "update",
        "last_admin",
      ]);
    }
    expect(await activeAdmins()).toEqual([writes[1].id]);
  });
});
