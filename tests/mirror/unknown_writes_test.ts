import { expect } from "@std/expect";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import { eventually } from "@/tests/support/eventually.ts";
import { holdRequest } from "@/tests/support/hold.ts";
import { startWorld } from "@/tests/support/world.ts";

const USERS = "/v1/admin/users";
const isWrite = ({ method }) => method !== "GET";

let world;
beforeAll(async () => {
  world = await startWorld({ env: { ORY_LATE_WRITE_SECONDS: "0", PAGE_CACHE_SECONDS: "0" } });
});
afterEach(() => [world.kratos, world.keto].forEach((service) => service.fault(null)));
afterAll(() => world.stop());

const email = () => `${crypto.randomUUID()}@x.example`;
const statusOf = async (app) => (await app.list()).mirrorStatus;

describe("a write whose reply is lost", () => {
  const joined = { joinedTenantSlugs: ["soft"] };
  const requests = {
    "a creation": () => [USERS, { json: { email: email(), ...joined } }],
    "an edit": (id) => [`${USERS}/${id}`, {
      method: "PATCH",
      json: { name: "새이름", status: "suspended", ...joined },
    }],
    "a deletion": (id) => [`${USERS}/${id}`, { method: "DELETE" }],
    "an import": () => [`${USERS}/import`, { method: "POST", body: `email\n${email()}\n` }],
  };

  for (const [name, request] of Object.entries(requests)) {
    it(`leaves the mirror stale, at every step of ${name}`, async () => {
      for (let step = 0;; step++) {
        const { id } = world.addUser({ email: email() });
        await world.sync();
        let writes = 0;
        const rule = (call) => isWrite(call) && writes++ === step ? "lose_reply" : null;
        for (const service of [world.kratos, world.keto]) service.fault(rule);
        await world.api(...request(id));
        const wasLost = writes > step;
        expect([step, await statusOf(world)]).toEqual([step, wasLost ? "stale" : "ready"]);
        if (!wasLost) return expect(step).toBeGreaterThan(0);
      }
    });
  }

  it("leaves the mirror stale though its caller never told the mirror of it", async () => {
    await world.sync();
    world.kratos.fault((call) => isWrite(call) ? "lose_reply" : null);
    await expect(world.services.kratos.create({ schema_id: "default", traits: { email: email() } }))
      .rejects.toMatchObject({ status: 503 });
    expect(await statusOf(world)).toBe("stale");
  });
});

describe("a failed write", () => {
  const replies = [
    ["429", () => 429, "ready"],
    ["500", () => 500, "stale"],
    ["504", () => 504, "stale"],
    ["a page that is not Ory's", () => new Response("<html>"), "stale"],
  ];
  for (const [name, reply, status] of replies) {
    it(`that was answered with ${name} leaves the mirror ${status}`, async () => {
      await world.sync();
      world.kratos.fault((call) => isWrite(call) ? reply() : null);
      expect((await world.api(USERS, { json: { email: email() } })).status).toBe(503);
      expect(await statusOf(world)).toBe(status);
    });
  }
});

describe("a commit after the time-out", () => {
  /** Renames a user and adds a membership, which Keto commits only when `commit` is called. */
  async function editWithLateKeto(ORY_LATE_WRITE_SECONDS) {
    const app = await world.startApp({ ORY_TIMEOUT_MS: "1000", ORY_LATE_WRITE_SECONDS });
    const { id } = world.addUser({ email: email() });
    const hold = holdRequest(world.keto, isWrite);
    const json = { name: "새이름", joinedTenantSlugs: ["soft"] };
    expect((await app.api(`${USERS}/${id}`, { method: "PATCH", json })).status).toBe(502);
    return { app, id, commit: hold.release };
  }

  it("is in the list once that is ready again", async () => {
    const { app, id, commit } = await editWithLateKeto("1");
    commit();
    await eventually(async () => {
      await world.sync();
      expect(await statusOf(app)).toBe("ready");
    });
    expect((await app.listWithoutLookUp({ search: id, tenantSlug: "soft" })).total).toBe(1);
  });

  it("keeps the mirror stale while it may still come, through a sync and a flush", async () => {
    const { app, commit } = await editWithLateKeto("600");
    await world.sync();
    expect(await statusOf(world)).toBe("stale");
    await world.raw.flushall();
    expect(await statusOf(app)).toBe("empty");
    await world.sync();
    expect(await statusOf(world)).toBe("stale");
    commit();
  });
});
