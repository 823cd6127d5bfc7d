import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { redisCalls } from "@/tests/support/redis_calls.ts";
import { startWorld } from "@/tests/support/world.ts";

describe("the page cache", () => {
  let world;
  beforeAll(async () =>
    void (world = await startWorld({ users: 300, env: { PAGE_CACHE_SECONDS: "60" } }))
  );
  afterAll(() => world.stop());

  it("gives on a hit what it gave on the miss, reading only the state", async () => {
    const miss = await world.list({ search: "김" });
    const { calls } = await redisCalls(
      world.raw,
      async () => expect(await world.list({ search: "김" })).toEqual(miss),
    );
    expect([calls.evalsha, calls.mget]).toEqual([1, undefined]);
  });

  it("keeps queries apart that differ in anything", async () => {
    const uncached = await world.startApp({ PAGE_CACHE_SECONDS: "0" });
    const { nextCursor: cursor } = await world.list();
    const queries = [
      {},
      { cursor },
      { limit: "7" },
      { search: "이" },
      { status: "archived" },
      { sort: "name" },
      { direction: "asc" },
      { tenantSlug: "soft" },
      { tenantSlug: "soft", includeDescendants: "true" },
    ];
    for (const query of queries) {
      expect(await world.list(query)).toEqual(await uncached.list(query));
    }
  });

  it("does not outlive a write by another instance", async () => {
    const other = await world.startApp();
    expect((await world.list({ search: "fresh@" })).total).toBe(0);
    await other.services.mirror.writes.follow(world.addUser({ email: "fresh@x.example" }).id);
    expect((await world.list({ search: "fresh@" })).total).toBe(1);
  });

  it("does not outlive one of two grants", async () => {
    const [soft, construction] = [world.tenant("soft").id, world.tenant("construction").id];
    const { id, token } = world.addAdmin(soft, construction);
    const before = await world.list({}, token);
    world.keto.revokeTenant(id, construction);
    const after = await world.list({}, token);
    expect(after.total).toBeLessThan(before.total);
    expect(after.items.every(({ tenants }) => tenants.some(({ slug }) => slug.startsWith("soft"))))
      .toBe(true);
  });

  it("never holds the mirror's status", async () => {
    await world.list();
    const key = "{roster}:identity:mirror:state";
    await world.raw.set(
      key,
      JSON.stringify({ ...JSON.parse(await world.raw.get(key)), status: "failed" }),
    );
    const { calls } = await redisCalls(
      world.raw,
      async () => expect((await world.list()).mirrorStatus).toBe("failed"),
    );
    expect(calls.mget).toBeUndefined();
  });
});
