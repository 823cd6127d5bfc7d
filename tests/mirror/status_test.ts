import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { statusColumn } from "@/lib/mirror/index/columns.ts";
import { eventually } from "@/tests/support/eventually.ts";
import { startWorld } from "@/tests/support/world.ts";

const STATE = "{roster}:identity:mirror:state";
const hook = (world, identity_id) =>
  world.api("/v1/hooks/kratos", {
    json: { identity_id },
    headers: { "X-Webhook-Secret": world.env.WEBHOOK_SECRET },
  });

/** The status must be the same in the list, the state route and the page's banner. */
async function expectStatus(world, mirrorStatus, source, staleCause = null) {
  expect(await world.list()).toMatchObject({ mirrorStatus, source, mirror: { staleCause } });
  expect((await world.api("/v1/admin/mirror")).body.mirrorStatus).toBe(mirrorStatus);
  const html = await (await world.call("/admin/users")).text();
  expect(/data-mirror-status="(\w+)"/.exec(html)?.[1] ?? "ready").toBe(mirrorStatus);
}

const whenRedisIsBack = (world) =>
  eventually(async () => expect((await world.list()).mirrorStatus).not.toBe("unavailable"));

describe("the mirror's status", () => {
  it("goes from empty to ready, stale with age, failed, and ready again", async () => {
    await using world = await startWorld({ users: 20, sync: false });
    await expectStatus(world, "empty", "kratos");
    await world.sync();
    await expectStatus(world, "ready", "mirror");

    const refreshedAt = new Date(Date.now() - 901_000).toISOString();
    await world.raw.set(
      STATE,
      JSON.stringify({ ...JSON.parse(await world.raw.get(STATE)), refreshedAt }),
    );
    await expectStatus(world, "stale", "mirror", "age");

    world.kratos.fault({ admin: 500 });
    await world.services.mirror.syncer.run();
    await expectStatus(world, "failed", "mirror");
    expect((await world.list()).mirror).toMatchObject({
      refreshedAt,
      error: expect.stringContaining("Kratos"),
    });
    const { token } = world.addAdmin(world.tenant("soft").id);
    expect(await world.list({}, token)).toMatchObject({
      mirrorStatus: "failed",
      mirror: { error: null },
    });

    world.kratos.fault(null);
    expect((await world.api("/v1/admin/mirror/sync", { method: "POST" })).status).toBe(202);
    await eventually(() => expectStatus(world, "ready", "mirror"));
  });

  it("is stale once Redis is back, after a write that it missed", async () => {
    await using world = await startWorld({
      users: 20,
      backends: { redis: { args: ["--appendonly", "yes", "--appendfsync", "always"] } },
    });
    await world.redis.kill();
    const { id } = world.addUser({ email: "missed@x.example" });
    expect(await hook(world, id)).toMatchObject({ status: 202, body: { searchable: false } });
    await expectStatus(world, "unavailable", "kratos");

    await world.redis.restart();
    await whenRedisIsBack(world);
    expect(await world.list()).toMatchObject({ mirrorStatus: "stale", source: "mirror" });
    expect(JSON.parse(await world.raw.get(STATE)).status).toBe("stale");
    await eventually(() => world.sync());
    expect(await world.listWithoutLookUp({ search: id })).toMatchObject({
      mirrorStatus: "ready",
      total: 1,
    });
  });

  it("is stale for a new instance after Redis was restored from a backup", async () => {
    await using world = await startWorld({ users: 20 });
    await world.raw.save();
    await world.services.close();
    await world.redis.restart();
    await expectStatus(await world.startApp(), "stale", "mirror", "redis_replaced");
  });

  it("is stale when the data goes back in time without a restart", async () => {
    await using world = await startWorld({
      users: 20,
      backends: { redis: { args: ["--enable-debug-command", "yes"] } },
    });
    await world.raw.save();
    await hook(world, world.addUser({ email: "later@x.example" }).id);
    await expectStatus(world, "ready", "mirror");
    await world.raw.debug("RELOAD", "NOSAVE");
    await expectStatus(world, "stale", "mirror", "redis_replaced");
  });

  it("is stale when an instance announced a write and never reported back", async () => {
    await using world = await startWorld({ users: 20 });
    await world.services.mirror.control.announceWrite();
    await expectStatus(world, "ready", "mirror");
    const [token] = await world.raw.zrange("{roster}:mirror:pending", 0, -1);
    await world.raw.zincrby("{roster}:mirror:pending", -31e6, token);
    await expectStatus(world, "stale", "mirror", "missed_write");
  });

  it("still searches when Redis is out of memory, and owns up to missed writes", async () => {
    await using world = await startWorld({ users: 200 });
    await world.raw.config("SET", "maxmemory", "1");
    await hook(world, world.addUser({ email: "missed@x.example" }).id);
    expect(await world.list({ search: "홍길동", tenantSlug: "gaon", includeDescendants: "true" }))
      .toMatchObject({ total: 1, mirrorStatus: "stale", source: "mirror" });
    expect((await world.services.mirror.syncer.run()).error).toContain("OOM");
    await expectStatus(world, "failed", "mirror");
  });
});

describe("a mirror that Redis has partly lost", () => {
  let world;
  beforeAll(async () =>
    void (world = await startWorld({ users: 400, env: { PAGE_CACHE_SECONDS: "0" } }))
  );
  afterAll(() => world.stop());

  const query = { status: "active", tenantSlug: "gaon", includeDescendants: "true", sort: "name" };
  const lose = async (pattern) =>
    expect(await world.raw.del(await world.raw.keys(`{roster}:${pattern}`))).toBeGreaterThan(0);
  const indexKeys = [
    "meta",
    "entries",
    "rows",
    "alive",
    "order:name",
    `column:${statusColumn("active")}`,
  ];

  for (
    const pattern of [
      "*",
      "mirror:control",
      "identity:mirror:state",
      ...indexKeys.map((key) => `mirror:index:*:${key}`),
    ]
  ) {
    it(`answers from Kratos without ${pattern}, and is refilled`, async () => {
      const { items } = await world.list(query);
      await lose(pattern);
      expect(await world.list(query)).toMatchObject({
        mirrorStatus: "empty",
        source: "kratos",
        items,
      });
      expect(await world.services.mirror.syncer.runIfDue()).toBe(true);
      expect(await world.list(query)).toMatchObject({
        mirrorStatus: "ready",
        source: "mirror",
        items,
      });
    });
  }

  it("notices a lost column even after a write has made its key again", async () => {
    await lose(`mirror:index:*:column:${statusColumn("active")}`);
    await hook(world, world.addUser({ email: "new@x.example" }).id);
    expect((await world.list({ status: "active" })).mirrorStatus).toBe("empty");
    await world.sync();
  });

  for (const key of ["tenants", "tenant:*", "rank:email:3", "bounds:email", "column:97"]) {
    it(`is rebuilt by the next sync without ${key}`, async () => {
      await lose(`mirror:index:*:${key}`);
      expect(await world.sync()).toMatchObject({ kind: "build", error: null });
    });
  }

  it("does not count members from a lost tenant list", async () => {
    await lose(`mirror:index:*:tenant:${world.tenants.at(-1).id}`);
    const page = await world.list({ tenantSlug: world.tenants.at(-1).slug });
    expect([page.mirrorStatus, page.total > 0]).toEqual(["empty", true]);
    await world.sync();
  });

  it("fetches a summary that was overwritten with something else", async () => {
    const { items } = await world.list(query);
    await world.raw.set(`{roster}:identity:mirror:${items[0].id}`, "oops");
    expect(await world.list(query)).toMatchObject({ mirrorStatus: "stale", items });
  });

  it("fetches a lost summary from Kratos, and is stale until the rest are back", async () => {
    const { items } = await world.list(query);
    await lose("identity:mirror:????????-*");
    expect(await world.list(query)).toMatchObject({
      mirrorStatus: "stale",
      source: "mirror",
      items,
    });
    await world.sync();
    expect(await world.raw.keys("{roster}:identity:mirror:????????-*")).toHaveLength(402);
    expect((await world.list()).mirrorStatus).toBe("ready");
  });
});
