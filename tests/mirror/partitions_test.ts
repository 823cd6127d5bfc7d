import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { examine } from "@/cli/examine.ts";
import { PartitionedIndex, partitionPrefixes } from "@/lib/mirror/index/partitions.ts";
import { measureIndex } from "@/lib/mirror/index/lifecycle.ts";
import { slotOf } from "@/lib/mirror/redis/slots.ts";
import { Store } from "@/lib/mirror/redis/store.ts";
import { eventually } from "@/tests/support/eventually.ts";
import { holdRequest, isScanPage } from "@/tests/support/hold.ts";
import { startWorld } from "@/tests/support/world.ts";
import { PrivateCluster } from "@/tools/provision/redis_cluster.ts";

const split = (count, more = {}) => ({ INDEX_PARTITIONS: String(count), ...more });
const answerOf = ({ mirrorStatus, source, total }) => [mirrorStatus, source, total];

/** How many summaries lie under each hash tag. */
async function summariesByTag(redis) {
  const keys = await redis.keys("*identity:mirror:*-*");
  return Map.groupBy(keys, (key) => /\{.*?\}/.exec(key)[0]).values().map((own) => own.length)
    .toArray();
}

async function startSplit(users = 300) {
  const world = await startWorld({ users, sync: false });
  const app = await world.startApp(split(3));
  await app.sync();
  return { world, app, total: world.kratos.identities().length };
}

describe("a split index", () => {
  it("is rebuilt for another number of partitions while the old one serves, and leaves nothing", async () => {
    await using world = await startWorld({ users: 300 });
    for (const count of [3, 2, 1]) {
      const app = await world.startApp(split(count));
      const held = holdRequest(world.kratos, isScanPage);
      const syncing = app.sync();
      await held.reached;
      // An instance with any number writes to both indexes.
      const { id } = world.addUser({ email: `during${count}@x.example` });
      expect(await world.services.mirror.writes.follow(id)).toBe(true);
      const total = world.kratos.identities().length;
      expect(answerOf(await app.list())).toEqual(["ready", "mirror", total]);
      held.release();
      expect(await syncing).toMatchObject({ kind: "build", error: null });

      expect(answerOf(await world.list())).toEqual(["ready", "mirror", total]);
      const shares = await summariesByTag(world.raw);
      expect([shares.length, shares.reduce((a, b) => a + b)]).toEqual([count, total]);
      expect(await world.raw.keys("*:meta")).toHaveLength(count);
      expect((await app.sync()).kind).toBe("reconcile");
    }
    expect((await world.raw.keys("*")).filter((key) => !key.startsWith("{roster}:"))).toEqual([]);
  });

  it("deletes what a slow writer adds to a replaced index during the clean-up", async () => {
    const { world } = await startSplit(50);
    await using _world = world;
    const writer = await world.startApp(split(3, { ORY_TIMEOUT_MS: "60000" }));
    const { id } = world.addUser({ email: "slow@x.example" });
    const held = holdRequest(world.kratos, ({ url }) => url.href.includes(id));
    const writing = writer.services.mirror.writes.follow(id);
    await held.reached;

    const { syncer } = (await world.startApp(split(2))).services.mirror;
    const copies = async () => (await world.raw.keys(`*identity:mirror:${id}`)).length;
    const { scanPrimaries } = Store.prototype;
    let afterWrite;
    async function* scanThenWrite(pattern) {
      Store.prototype.scanPrimaries = scanPrimaries;
      const pages = await Array.fromAsync(this.scanPrimaries(pattern));
      held.release();
      await writing;
      afterWrite = await copies();
      yield* pages;
    }
    await syncer.run(({ phase }) => {
      if (phase === "cleanup") Store.prototype.scanPrimaries = scanThenWrite;
    });
    expect([afterWrite, await copies()]).toEqual([2, 1]);
  });

  it("ends a clean-up although a node lists a key that cannot be deleted", async () => {
    const { world } = await startSplit(50);
    await using _world = world;
    const [stray] = await world.raw.keys("{roster#*");
    const { syncer } = (await world.startApp(split(2))).services.mirror;
    const { scanPrimaries } = Store.prototype;
    let scans = 0;
    async function* scanWithStray(pattern) {
      if (++scans < 10) yield [stray];
      yield* scanPrimaries.call(this, pattern);
    }
    await syncer.run(({ phase }) => {
      if (phase === "cleanup") Store.prototype.scanPrimaries = scanWithStray;
    }).finally(() => Store.prototype.scanPrimaries = scanPrimaries);
    expect(scans).toBe(2);
  });

  it("logs a failed clean-up, and repeats it with the next sync", async () => {
    const { world } = await startSplit(50);
    await using _world = world;
    const app = await world.startApp(split(2, { LOG_LEVEL: "warn" }));
    await world.raw.acl("SETUSER", "default", "-unlink");
    expect((await app.sync()).error).toBeNull();
    expect(world.logs.join()).toContain("cleanup_failed");
    await world.raw.acl("SETUSER", "default", "+unlink");
    await app.sync();
    expect(await world.raw.keys("*:meta")).toHaveLength(2);
  });

  it("leaves the partitions of other prefixes alone", async () => {
    await using world = await startWorld({ users: 50, sync: false });
    const apps = [];
    for (const REDIS_PREFIX of ["{roster}:preview:", "plain:", "plain:abcdef:", "{roster}:"]) {
      apps.push(await world.startApp(split(2, { REDIS_PREFIX })));
      await apps.at(-1).sync();
    }
    await (await world.startApp({ REDIS_PREFIX: "plain:" })).sync();
    for (const app of apps) expect(answerOf(await app.list())).toEqual(["ready", "mirror", 51]);
    expect(await world.raw.keys("*:meta")).toHaveLength(7);
  });

  it("shows each partition's writes to an instance that has the page cached", async () => {
    const { world, app, total } = await startSplit();
    await using _world = world;
    const writer = await world.startApp(split(3));
    for (let added = 1; added <= 6; added++) {
      await app.list();
      await writer.services.mirror.writes.follow(world.addUser({ email: `${added}@x.example` }).id);
      expect((await app.list()).total).toBe(total + added);
    }
  });

  it("is never a shorter list when a partition loses a key or everything", async () => {
    const { world, app, total } = await startSplit();
    await using _world = world;
    const small = await world.startApp(split(3, { FALLBACK_MAX_USERS: "10" }));
    for (const pattern of ["*", "*:mirror:control", "*:rows"]) {
      await world.raw.del(await world.raw.keys(partitionPrefixes("{roster}:", 3)[1] + pattern));
      expect((await small.api("/v1/admin/users")).status).toBe(503);
      expect(answerOf(await app.list())).toEqual(["empty", "kratos", total]);
      await app.sync();
      expect(answerOf(await app.list())).toEqual(["ready", "mirror", total]);
      expect(await world.raw.keys("*:meta")).toHaveLength(3);
    }
  });

  it("refuses a syncer whose lease has passed to another, in every partition", async () => {
    const { world, app } = await startSplit(50);
    await using _world = world;
    const { store, control } = app.services.mirror;
    const held = holdRequest(world.kratos, isScanPage);
    const syncing = app.sync();
    await held.reached;
    const lease = await world.raw.get("{roster}:mirror:lease");
    const former = new PartitionedIndex(store, (await control.read()).serving, lease);
    expect(await former.map(measureIndex)).toHaveLength(3);
    held.release();
    await syncing;

    await app.sync();
    for (const partition of former.partitions) {
      await expect(measureIndex(partition)).rejects.toThrow("lease is no longer held");
    }
  });

  /** Runs `work`, then takes one partition back to its keys from before, as a restore would. */
  async function undoingPartition(redis, number, work) {
    const pattern = `${partitionPrefixes("{roster}:", 3)[number]}*`;
    const keys = await redis.keys(pattern);
    const dumps = await Promise.all(keys.map((key) => redis.dumpBuffer(key)));
    await work();
    await redis.del(await redis.keys(pattern));
    await Promise.all(keys.map((key, at) => redis.restore(key, 0, dumps[at])));
  }

  it("resumes a build, unless a partition has gone back to before the checkpoint", async () => {
    for (const isRestored of [false, true]) {
      await using world = await startWorld({ users: 1200, sync: false });
      const first = await world.startApp(split(3));
      const held = holdRequest(world.kratos, isScanPage);
      const failing = first.services.mirror.syncer.run();
      await held.reached;
      const scanOnePage = async () => {
        let pages = 0;
        world.kratos.fault(async (request) => {
          if (!isScanPage(request)) return;
          if (++pages > 1) return 500;
          // A block is written once it is a second old for each partition.
          await sleep(3100);
        });
        held.release();
        expect((await failing).scanned).toBe(1000);
        world.kratos.fault(null);
      };
      await (isRestored ? undoingPartition(world.raw, 1, scanOnePage) : scanOnePage());
      await first.stop();

      const next = await world.startApp(split(3));
      const { syncer, control } = next.services.mirror;
      await eventually(async () => expect(await syncer.runIfDue()).toBe(true));
      expect((await control.history())[0].resumed).toBe(!isRestored);
      expect(answerOf(await next.list())).toEqual(["ready", "mirror", 1201]);
    }
  });

  /** Runs a sync of two partitions, which refuse to answer after its first checkpoint. */
  async function failAfterCheckpoint(world, { syncer, control }) {
    const isSaved = async () => (await control.read()).checkpoint.after !== null;
    let pages = 0;
    world.kratos.fault(async (request) => {
      if (!isScanPage(request)) return;
      if (++pages === 1) await sleep(2100);
      if (pages !== 2) return;
      await eventually(async () => expect(await isSaved()).toBe(true));
      await world.raw.acl("SETUSER", "default", "resetkeys", "~{roster}:*");
    });
    expect((await syncer.run()).error).toContain("NOPERM");
  }

  it("drops the checkpoint of a sync that a serving partition refused to answer", async () => {
    await using world = await startWorld({ users: 1200, sync: false });
    const app = await world.startApp(split(2));
    await app.sync();
    await failAfterCheckpoint(world, app.services.mirror);
    await world.raw.acl("SETUSER", "default", "allkeys");
    expect((await app.services.mirror.control.read()).checkpoint).toBe(null);
  });

  it("resumes a build during which a partition refused to answer", async () => {
    await using world = await startWorld({ users: 1200, sync: false });
    const { mirror } = (await world.startApp(split(2))).services;
    const { syncer, control } = mirror;
    await failAfterCheckpoint(world, mirror);
    await eventually(async () => expect(await syncer.runIfDue()).toBe(true));
    expect((await control.read()).failures).toBe(2);

    await world.raw.acl("SETUSER", "default", "allkeys");
    await eventually(async () => expect(await syncer.runIfDue()).toBe(true));
    expect((await control.history())[0])
      .toMatchObject({ resumed: true, scanned: 1201, error: null });
  });

  it("says so when a partition that is being built loses a write", async () => {
    await using world = await startWorld({ users: 50, sync: false });
    const app = await world.startApp(split(3));
    const held = holdRequest(world.kratos, isScanPage);
    const syncing = app.sync();
    await held.reached;
    const { control, writes } = app.services.mirror;
    const { id } = world.addUser({ email: "during@x.example" });
    const number = control.index((await control.read()).building).numberOf(id);
    await undoingPartition(world.raw, number, () => writes.follow(id));
    held.release();
    await syncing;
    expect((await app.list()).mirror.staleCause).toBe("redis_replaced");
  });

  it("has doctor name a partition that Redis refuses, and another number of partitions", async () => {
    const { world } = await startSplit(50);
    await using _world = world;
    const finding = async (name, env) =>
      (await examine((await world.startApp(env)).services)).find(({ subject }) => subject === name);
    const asUser = async (pattern) => {
      await world.raw.acl("SETUSER", "narrow", "reset", "on", ">pw", pattern, "+@all");
      return split(3, { REDIS_URL: world.redis.url.replace("//", "//narrow:pw@") });
    };
    expect((await finding("REDIS_URL", await asUser("~{roster*"))).level).toBe("ok");
    expect((await finding("REDIS_URL", await asUser("~{roster}:*"))).detail)
      .toContain("Under {roster#");
    expect((await finding("Mirror", split(3))).level).toBe("ok");
    expect((await finding("Mirror", {})).detail).toContain("built with INDEX_PARTITIONS=3");
  });

  it("spreads over a cluster, and says so when one node is down or has restarted with older data", async () => {
    await using world = await startWorld({ users: 300, sync: false });
    await using cluster = await PrivateCluster.start();
    const app = await world.startApp(split(6, { REDIS_URL: cluster.url }));
    await eventually(() => app.sync());
    for (const { redis } of cluster.nodes) expect(await summariesByTag(redis)).toHaveLength(2);
    for (const key of ["{roster#7}:a", "한글", "a{}b", "a{b}{c}", "a{{b}}"]) {
      expect(slotOf(key)).toBe(await cluster.nodes[0].redis.cluster("KEYSLOT", key));
    }

    const home = await cluster.ownerOf("{roster}:");
    const other = cluster.nodes.find((node) => node !== home);
    await other.redis.save();
    for (let added = 0; added < 20; added++) {
      await app.services.mirror.writes.follow(world.addUser({ email: `${added}@x.example` }).id);
    }
    const total = world.kratos.identities().length;
    expect(answerOf(await app.list())).toEqual(["ready", "mirror", total]);

    await other.server.kill();
    expect(answerOf(await app.list())).toEqual(["unavailable", "kratos", total]);
    // An instance that saw neither the writes nor the outage must notice too.
    await app.stop();
    await other.server.restart();
    await cluster.settled();
    const next = await world.startApp(split(6, { REDIS_URL: cluster.url }));
    expect(await next.list()).toMatchObject({
      mirrorStatus: "stale",
      mirror: { staleCause: "redis_replaced" },
    });
    expect(await home.redis.get("{roster}:identity:mirror:state")).toContain("stale");
    expect((await next.sync()).created).toBeGreaterThan(0);
    expect(answerOf(await next.list())).toEqual(["ready", "mirror", total]);
  });
});
