import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { examine } from "@/cli/examine.ts";
import { filesUnder, ROOT } from "@/cli/launcher/paths.ts";
import { withLocks } from "@/lib/mirror/locks.ts";
import { Store } from "@/lib/mirror/redis/store.ts";
import { holdRequest, isScanPage } from "@/tests/support/hold.ts";
import { startWorld } from "@/tests/support/world.ts";
import { evictExpiringKeys } from "@/tools/faults/redis.ts";

const options = {
  users: 30,
  env: { PAGE_CACHE_SECONDS: "0" },
  backends: { redis: { args: ["--enable-debug-command", "yes"] } },
};
const statusOf = async (app) => {
  const { mirrorStatus, mirror } = await app.list();
  return mirror.staleCause ?? mirrorStatus;
};

/** Runs `work` with every script call going through `around(name, send)`. */
async function interceptingScripts(around, work) {
  const { run } = Store.prototype;
  Store.prototype.run = function (name, call) {
    return around(name, () => run.call(this, name, call));
  };
  try {
    return await work();
  } finally {
    Store.prototype.run = run;
  }
}

let world, other;
beforeAll(async () => {
  world = await startWorld(options);
  other = await world.startApp();
});
afterAll(() => world.stop());

const addUser = () => world.addUser({ email: `${crypto.randomUUID()}@x.example` }).id;

describe("eviction", () => {
  /** What two instances do with one lock, if `evict` runs while the first holds it. */
  async function contend(evict) {
    const events = [];
    let second;
    await withLocks(world.services.mirror.store, ["a lock"], async () => {
      await evict();
      second = withLocks(other.services.mirror.store, ["a lock"], (exclusive) => {
        return Promise.resolve(events.push(`second holds it: ${exclusive}`));
      });
      await sleep(200);
      events.push("first is done");
    });
    await second;
    return events;
  }
  const IN_TURN = ["first is done", "second holds it: true"];

  it("under volatile-lru gives a lock no second holder", async () => {
    const evict = async () => expect(await evictExpiringKeys(world.raw)).toBeGreaterThan(0);
    expect(await contend(evict)).toEqual(IN_TURN);
  });

  it("of every key of the locks gives a lock no second holder", async () => {
    const evict = async () => await world.raw.del(await world.raw.keys("*:lock*"));
    expect(await contend(evict)).toEqual(IN_TURN);
  });

  it("under volatile-lru leaves the syncer its lease", async () => {
    const hold = holdRequest(world.kratos, isScanPage);
    const syncing = world.sync();
    await hold.reached;
    expect(await evictExpiringKeys(world.raw)).toBeGreaterThan(0);
    expect(await other.services.mirror.syncer.run()).toBeNull();
    hold.release();
    await syncing;
  });

  it("of the writes under way turns the mirror stale", async () => {
    await world.services.mirror.control.announceWrite();
    await world.raw.del("{roster}:mirror:pending");
    expect(await statusOf(other)).toBe("missed_write");
    await world.sync();
    expect(await statusOf(other)).toBe("ready");
  });

  it("of the record of deletions lets no older read revive a user", async () => {
    const id = addUser();
    const remove = async (name, send) => {
      if (name === "reserve" && world.kratos.get(id)) {
        world.kratos.remove(id);
        await other.services.mirror.writes.follow(id);
        expect(await world.raw.del(await world.raw.keys("*:gone"))).toBe(1);
      }
      return await send();
    };
    await interceptingScripts(remove, () => world.sync());
    expect(await world.listWithoutLookUp({ search: id })).toMatchObject({
      mirrorStatus: "ready",
      total: 0,
    });
  });
});

describe("a rollback with no restart", () => {
  it("is noticed even after another instance has written", async () => {
    await world.sync();
    await other.list();
    await world.raw.save();
    await world.services.mirror.writes.follow(addUser());
    await world.raw.debug("RELOAD", "NOSAVE");
    await other.services.mirror.writes.follow(addUser());
    expect(await statusOf(world)).toBe("redis_replaced");
    await world.sync();
    expect([await statusOf(world), await statusOf(other)]).toEqual(["ready", "ready"]);
  });

  it("in the middle of a write does not leave a user whom no search finds", async () => {
    const { id } = world.addUser({ email: "halfway@x.example" });
    const rollBack = async (name, send) => {
      if (name === "commit") await world.raw.debug("RELOAD", "NOSAVE");
      const reply = await send();
      if (name === "reserve") await world.raw.save();
      return reply;
    };
    const { writes } = world.services.mirror;
    expect(await interceptingScripts(rollBack, () => writes.follow(id))).toBe(false);
    await world.sync();
    expect(await world.list({ search: "halfway" })).toMatchObject({
      mirrorStatus: "ready",
      total: 1,
    });
  });
});

describe("a script that is sent twice", () => {
  /** Builds an index, writes to it and fails a sync. Gives what came of that. */
  async function outcome(REDIS_PREFIX) {
    const app = await world.startApp({ REDIS_PREFIX });
    const { syncer, writes, control } = app.services.mirror;
    await app.sync();
    // The same in both runs, because the counters name each column that the user was ever in.
    const { id } = world.addUser({ email: "brief@x.example" }, {
      created_at: "2024-05-01T00:00:00Z",
    });
    await writes.follow(id);
    world.kratos.remove(id);
    await app.sync();
    world.kratos.fault((request) => isScanPage(request) ? 404 : null);
    await syncer.run();
    world.kratos.fault(null);
    const { serving, failures } = await control.read();
    const history = await control.history();
    return {
      failures,
      history: history.map(({ created, updated, deleted }) => [created, updated, deleted]),
      counters: await world.raw.hgetall(`${REDIS_PREFIX}mirror:index:${serving}:meta`),
      users: await app.listAll({ tenantSlug: "gaon", includeDescendants: "true", search: "e" }),
    };
  }

  it("takes effect once", async () => {
    const once = await outcome("once:");
    const twice = await interceptingScripts(
      (_, send) => send().then(send),
      () => outcome("twice:"),
    );
    expect(once.history).toHaveLength(3);
    expect(twice).toEqual({ ...once, counters: { ...once.counters, horizon: expect.any(String) } });
  });
});

describe("a Deno Deploy timeline with production's Redis settings", () => {
  it("builds an index of its own, and changes none of production's keys", async () => {
    await world.sync();
    const production = async () => {
      const keys = (await world.raw.keys("{roster}:*")).filter((key) => !key.includes(":preview:"));
      return await world.raw.debug("DIGEST-VALUE", ...keys.sort());
    };
    const before = await production();
    const ROSTER_CONFIG = join(world.redis.dir, "branch.json");
    Deno.writeTextFileSync(ROSTER_CONFIG, '{"phoneRegion": "JP"}');
    const branch = await world.startApp({ DENO_TIMELINE: "git-branch/next", ROSTER_CONFIG });
    await branch.sync();
    expect(await statusOf(branch)).toBe("ready");
    expect(await production()).toEqual(before);
    expect(await statusOf(await world.startApp({ DENO_TIMELINE: "production" }))).toBe("ready");
  });
});

describe("doctor", () => {
  it("names the commands that Redis refuses, and needs no INFO", async () => {
    const findingAs = async (user, ...rules) => {
      await world.raw.acl("SETUSER", user, "on", ">pw", "~*", "+@all", ...rules);
      const REDIS_URL = world.redis.url.replace("//", `//${user}:pw@`);
      const { services } = await world.startApp({ REDIS_URL, REDIS_PREFIX: `${user}:` });
      return (await examine(services)).find(({ subject }) => subject === "REDIS_URL");
    };
    expect(await findingAs("hosted", "-@dangerous", "-@admin")).toMatchObject({ level: "ok" });
    expect(await findingAs("narrow", "-bitop", "-scan")).toMatchObject({
      level: "fail",
      detail: expect.stringContaining("refuses SCAN, BITOP."),
    });
    expect((await findingAs("plain", "-@scripting")).detail).toContain("does not run a Lua script");
    expect(await world.raw.keys("*probe*")).toEqual([]);
  });

  it("tries every command that a script calls", () => {
    const folder = join(ROOT, "lib/mirror/lua");
    const probe = Deno.readTextFileSync(join(folder, "probe.lua"));
    const called = filesUnder(folder).flatMap((file) =>
      [...Deno.readTextFileSync(file).matchAll(/redis\.call\('([A-Z]+)'/g)].map(([, name]) => name)
    );
    expect(called.length).toBeGreaterThan(100);
    expect(called.filter((name) => !probe.includes(`{ '${name}'`))).toEqual([]);
  });
});

describe("a restored snapshot where INFO is denied", () => {
  it("is stale until a sync, though no instance saw the later data", async () => {
    await using world = await startWorld({
      users: 30,
      backends: { redis: { config: "user default on nopass ~* &* +@all -info" } },
    });
    const { store, writes } = world.services.mirror;
    await store.send((redis) => redis.save());
    await writes.follow(world.addUser({ email: "later@x.example" }).id);
    expect(await statusOf(world)).toBe("ready");
    await world.services.close();
    await world.redis.restart();

    const app = await world.startApp();
    expect(await statusOf(app)).toBe("redis_replaced");
    await app.sync();
    expect(await app.list({ search: "later@" })).toMatchObject({ mirrorStatus: "ready", total: 1 });
    expect(await statusOf(await world.startApp())).toBe("ready");
  });
});
