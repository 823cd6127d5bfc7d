import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import {
  LOOK_UPS_PER_ADMIN,
  LOOK_UPS_PER_INSTANCE,
  LookUp,
  RESERVED_LOOK_UPS,
} from "@/lib/users/read/look_up.ts";
import { eventually } from "@/tests/support/eventually.ts";
import { holdRequest } from "@/tests/support/hold.ts";
import { startWorld } from "@/tests/support/world.ts";

describe("a search that finds nobody", () => {
  let world, soft, other;
  beforeAll(async () => {
    world = await startWorld({ users: 20, sync: false });
    soft = world.tenant("soft");
    other = world.tenants.find(({ id, parentId }) => id !== soft.id && parentId === soft.parentId);
    add("marigold@corp.example", soft);
    add("zebediah@corp.example", other);
    await world.sync();
  });
  afterAll(() => world.stop());

  const add = (email, tenant, traits = {}, more = {}) =>
    world.addUser({ email, ...traits }, { metadata_public: { tenant_id: tenant.id }, ...more });
  const ids = (page) => page.items.map(({ id }) => id);
  const asked = () => world.kratos.calls.count("GET /admin/identities");

  it("has no rows, and a suggestion within the scope and filters", async () => {
    const { token } = world.addAdmin(soft.id);
    expect(await world.list({ search: "marigodl" }, token))
      .toMatchObject({ items: [], total: 0, suggestion: { search: "marigold", reason: "typo" } });
    expect((await world.list({ search: "marigodl", status: "archived" })).suggestion).toBeNull();
    expect((await world.list({ search: "marigold" })).suggestion).toBeNull();
    for (const search of ["zebedaih", "<zebediah@corp.example>", "ㅋ듇야"]) {
      expect((await world.list({ search })).suggestion.search).toContain("zebedi");
      expect((await world.list({ search }, token)).suggestion).toBeNull();
    }
  });

  it("lists the parameters that it ignored", async () => {
    const page = await world.list({ q: "kim", constructor: "", limit: "1" });
    expect(page.ignoredParameters).toEqual(["q", "constructor"]);
    expect((await world.list({ facets: "true" })).ignoredParameters).toEqual([]);
  });

  it("finds a new user by a whole email, login ID or id, and mirrors them", async () => {
    const { token } = world.addAdmin(soft.id);
    const joined = add("fresh3@corp.example", other);
    world.keto.put(`Tenant:${soft.id}#members@${joined.id}`);
    for (
      const [search, { id }] of [
        ["Fresh1@corp.example", add("fresh1@corp.example", soft)],
        ["freshlogin", add("fresh2@corp.example", soft, { login_id: "freshlogin" })],
        [joined.id, joined],
      ]
    ) {
      const page = await world.list({ search }, token);
      expect([ids(page), page.total, page.suggestion, page.matchedId])
        .toEqual([[id], 1, null, null]);
    }
    expect((await world.list({ search: "fresh" })).total).toBe(3);
  });

  it("finds a new user whose address is pasted, and not the one with a similar address", async () => {
    add("marigold2@corp.example", soft);
    expect((await world.list({ search: "Mari <marigold2@corp.example>," })).suggestion)
      .toEqual({ search: "marigold2@corp.example", reason: "pasted" });
    add("pasted@else.example", other);
    const { token } = world.addAdmin(soft.id);
    expect((await world.list({ search: "<pasted@else.example>" }, token)).suggestion).toBeNull();
    await eventually(async () => expect((await world.list({ search: "pasted@" })).total).toBe(1));
  });

  it("finds a user by provider:subject, and gives the id to export them by", async () => {
    const config = { providers: [{ provider: "github", subject: "Ab77" }] };
    const { id } = await world.services.kratos.create({
      schema_id: "default",
      traits: { email: "social@corp.example" },
      credentials: { oidc: { config } },
    });
    const page = await world.list({ search: "github:Ab77" });
    expect([ids(page), page.matchedId]).toEqual([[id], id]);
    expect((await world.list({ search: "github:Ab77", status: "archived" })).total).toBe(0);
  });

  it("answers for a new user outside the scope as for nobody, and still mirrors them", async () => {
    const { token } = world.addAdmin(soft.id);
    add("outsider@else.example", other);
    expect(await world.list({ search: "outsider@else.example" }, token))
      .toEqual(await world.list({ search: "no.such.one@else.example" }, token));
    await eventually(async () => expect((await world.list({ search: "outsider@" })).total).toBe(1));
  });

  it("asks Keto after a miss too, if the admin has only some tenants", async () => {
    const asked = [];
    const keto = { joinedTenants: (id) => (asked.push(id), Promise.resolve([])) };
    const lookUp = new LookUp({ ...world.services, keto });
    await lookUp.find("absent@corp.example", { tenantIds: null }, "global");
    expect(asked).toHaveLength(0);
    await lookUp.find("absent@corp.example", { tenantIds: new Set([soft.id]) }, "scoped");
    expect(asked).toHaveLength(1);
  });

  it("remembers a miss, and limits each admin's words and identifiers apart", async () => {
    const { token } = world.addStaff("viewer");
    world.kratos.calls.reset();
    for (const search of ["missing", "missing", "two words", "kim a@b.example", "qz"]) {
      await world.list({ search }, token);
    }
    expect(asked()).toBe(1);
    const pages = await Promise.all(
      Array.from(
        { length: LOOK_UPS_PER_ADMIN + 5 },
        (_, n) => world.list({ search: `qq${n}q` }, token),
      ),
    );
    expect(asked()).toBe(LOOK_UPS_PER_ADMIN);
    expect(pages.filter(({ lookUpSkipped }) => lookUpSkipped)).toHaveLength(6);
    add("late@corp.example", soft);
    expect((await world.list({ search: "late@corp.example" }, token)).total).toBe(1);
  });

  it("keeps look-ups for the search that typing ends on", async () => {
    const searches = [];
    const kratos = { findByIdentifier: (search) => (searches.push(search), Promise.resolve([])) };
    const lookUp = new LookUp({ ...world.services, kratos });
    const typed = Array.from({ length: 2 * LOOK_UPS_PER_ADMIN }, (_, n) => "q".repeat(n + 3));
    await Promise.all(typed.map((search) => lookUp.find(search, { tenantIds: null }, "typist")));
    expect(searches)
      .toEqual([...typed.slice(0, LOOK_UPS_PER_ADMIN - RESERVED_LOOK_UPS), typed.at(-1)]);
  });

  it("limits the look-ups of all admins together", async () => {
    let calls = 0;
    const kratos = { findByIdentifier: () => (calls++, Promise.resolve([])) };
    const lookUp = new LookUp({ ...world.services, kratos });
    for (let admin = 0; admin < LOOK_UPS_PER_INSTANCE + 5; admin++) {
      await lookUp.find("qqq", { tenantIds: null }, `admin ${admin}`);
    }
    expect(calls).toBe(LOOK_UPS_PER_INSTANCE);
  });

  it("is answered while Kratos does not answer the look-up", async () => {
    const hold = holdRequest(world.kratos, ({ url }) => url.search.includes("marigld"));
    const page = await world.list({ search: "marigld@corp.example" });
    await hold.reached;
    hold.release();
    expect([page.suggestion.search, page.lookUpSkipped]).toEqual(["marigold@corp.example", true]);
  });

  it("does the same on the fallback", async () => {
    await world.redis.kill();
    expect(await world.list({ search: "marigodl" }))
      .toMatchObject({ source: "kratos", suggestion: { search: "marigold" } });
    const { id } = add("during@outage.example", soft);
    expect(ids(await world.list({ search: "during@outage.example" }))).toEqual([id]);
  });
});
