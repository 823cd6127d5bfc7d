import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { examine } from "@/cli/examine.ts";
import { ROOT } from "@/cli/launcher/paths.ts";
import { MAX_POLLED_IDS } from "@/lib/mirror/sync/poller.ts";
import { firstUnseenTransaction, KratosDatabase } from "@/lib/ory/kratos_database.ts";
import { redisCalls } from "@/tests/support/redis_calls.ts";
import { startWorld } from "@/tests/support/world.ts";
import { KratosTables } from "@/tools/stand_ins/kratos/tables.ts";

describe("polling Kratos's database", () => {
  const realNow = Date.now;
  let [world, tables, app] = [];
  let skippedMs = 0;

  const startPolling = () => world.startApp({ KRATOS_DATABASE_URL: tables.url });
  const nameOf = async (id) => (await world.list({ search: id })).items[0]?.name;
  const someone = (at) =>
    world.kratos.identities().filter(({ id }) => id !== world.admin.id).at(at);
  const rename = (identity, name) =>
    world.kratos.put({ ...identity, traits: { ...identity.traits, name } });
  const isSyncRequested = async () => (await world.services.mirror.control.read()).requested;
  const finding = async ({ services }) =>
    (await examine(services)).find(({ subject }) => subject === "KRATOS_DATABASE_URL");

  /** Polls late enough to look for deletions too. */
  async function poll({ services: { mirror } } = app) {
    skippedMs += 5000;
    await mirror.poller.poll();
    return mirror.poller.report.error;
  }

  function beforeEachCall(method, act) {
    const real = KratosDatabase.prototype[method];
    KratosDatabase.prototype[method] = async function (...args) {
      await act(this);
      return await real.apply(this, args);
    };
    return { [Symbol.dispose]: () => KratosDatabase.prototype[method] = real };
  }

  beforeAll(async () => {
    // Enough users for two ranges of ids.
    world = await startWorld({ users: 2010 });
    tables = await KratosTables.start(world.kratos);
    app = await startPolling();
    Date.now = () => realNow() + skippedMs;
  });
  afterAll(async () => {
    Date.now = realNow;
    await world[Symbol.asyncDispose]();
    await tables.stop();
  });

  it("asks for a sync when it first starts, since it cannot tell what came before", async () => {
    expect(await poll()).toBeNull();
    expect(await isSyncRequested()).toBe(true);
    await world.sync();
    expect(await finding(app)).toMatchObject({ level: "ok" });
  });

  it("mirrors creations, edits and deletions that leave the count as it was", async () => {
    const [first, edited, last] = [someone(0), someone(1), someone(-1)];
    const added = ["a", "b"].map((name) => world.addUser({ email: `${name}@x.example`, name }));
    rename(edited, "고친이름");
    for (const { id } of [first, last]) world.kratos.remove(id);
    await tables.copy();
    expect(await poll()).toBeNull();
    const names = await Promise.all([...added, edited, first, last].map(({ id }) => nameOf(id)));
    expect(names).toEqual(["a", "b", "고친이름", undefined, undefined]);
    expect(await isSyncRequested()).toBe(false);
  });

  it("sees a change that wrote only an address", async () => {
    const { id } = rename(someone(2), "인증함");
    await tables.run(`insert into identity_verifiable_addresses values ('${id}')`);
    await poll();
    expect(await nameOf(id)).toBe("인증함");
  });

  it("sees the deletion of a user who came and went between two polls", async () => {
    const { id } = world.addUser({ email: "brief@x.example", name: "잠깐" });
    await app.services.mirror.writes.follow(id);
    world.kratos.remove(id);
    await poll();
    expect(await nameOf(id)).toBeUndefined();
  });

  it("sees a deletion although a user with a nearby id is created during the poll", async () => {
    const [deleted, nearby] = [someone(6), someone(6).id.replace(/.{12}$/, "0".repeat(12))];
    world.kratos.remove(deleted.id);
    await tables.copy();
    using _ = beforeEachCall("counts", async () => {
      world.kratos.put({ id: nearby, traits: { email: "nearby@x.example", name: "이웃" } });
      await tables.copy();
    });
    expect(await poll()).toBeNull();
    expect([await nameOf(deleted.id), await nameOf(nearby)]).toEqual([undefined, "이웃"]);
  });

  it("pauses for four times as long as it used the database, whoever asks for a poll", async () => {
    const { poller } = app.services.mirror;
    let scans = 0;
    using _ = beforeEachCall("changes", (database) => {
      scans++;
      database.busyMs += 600_000;
    });
    await poll();
    for (const [minutes, expected] of [[39, 1], [2, 2]]) {
      skippedMs += minutes * 60_000;
      await poller.pollIfDue();
      expect(scans).toBe(expected);
    }
  });

  it("costs Kratos nothing, and Redis only the idle check, while other tables change", async () => {
    await tables.run("create table sessions (id int)");
    skippedMs += 60_000;
    await app.services.mirror.control.read();
    await poll();
    world.kratos.calls.reset();
    const { calls } = await redisCalls(world.raw, async () => {
      for (let round = 0; round < 6; round++) {
        await tables.run("insert into sessions values (1)");
        await poll();
      }
    });
    expect(calls).toEqual({ hmget: 1 });
    expect(world.kratos.calls.count("GET /admin/identities")).toBe(0);
  });

  it("goes on in a new instance from where the last one stopped", async () => {
    const [{ id }, deleted] = [rename(someone(3), "그사이"), someone(4)];
    world.kratos.remove(deleted.id);
    await tables.copy();
    expect(await poll(await startPolling())).toBeNull();
    expect([await nameOf(id), await nameOf(deleted.id)]).toEqual(["그사이", undefined]);
    expect(await isSyncRequested()).toBe(false);
  });

  it("loses no change while Kratos is down", async () => {
    const { id } = rename(someone(5), "나중에");
    await tables.copy();
    world.kratos.fault({ admin: 500 });
    expect(await poll()).toContain("500");
    world.kratos.fault(null);
    expect(await poll()).toBeNull();
    expect(await nameOf(id)).toBe("나중에");
  });

  it("deletes nobody whom Kratos still has", async () => {
    const { id, traits } = someone(5);
    await tables.run(`delete from identities where id = '${id}'`);
    expect(await poll()).toBeNull();
    expect(await nameOf(id)).toBe(traits.name);
  });

  it("works with the documented grants, and names a missing one on the page and in doctor", async () => {
    const manual = await Deno.readTextFile(`${ROOT}/docs/mirror.md`);
    const grants = manual.match(/^GRANT SELECT .*$/gm);
    // Every connection to this server shares one session, and so its role.
    await tables.run(`create role roster; ${grants[0]} set role roster`);
    try {
      const refusal = "permission denied for table identity_verifiable_addresses";
      const limited = await startPolling();
      expect(await poll(limited)).toBe(refusal);
      expect(await finding(limited)).toMatchObject({ detail: expect.stringContaining(refusal) });
      expect(await (await limited.call("/admin/mirror")).text()).toContain(`>${refusal}</code>`);
      expect((await limited.list()).mirrorStatus).toBe("ready");

      await tables.run(`reset role; ${grants[1]} set role roster`);
      expect(await poll(limited)).toBeNull();
      await expect(tables.run("select traits from identities")).rejects.toThrow(
        "permission denied",
      );
    } finally {
      await tables.run("reset role");
    }
  });

  it("names the column that an unexpected table lacks", async () => {
    const table = "identity_verifiable_addresses";
    await tables.run(`alter table ${table} rename to moved; create view ${table} as table moved`);
    const error = await poll();
    await tables.run(`drop view ${table}; alter table moved rename to ${table}`);
    expect(error).toBe(`column ${table}.xmin does not exist`);
    expect(await poll()).toBeNull();
  });

  it("leaves too many changes to a sync, and refuses another Kratos's database", async () => {
    await tables.run(`
      delete from identities;
      insert into identities select gen_random_uuid() from generate_series(0, ${MAX_POLLED_IDS})`);
    await app.services.mirror.poller.poll();
    expect(await isSyncRequested()).toBe(true);
    expect(await poll(await startPolling())).toContain("not those of the Kratos");
  });
});

describe("the first transaction that a poll has not seen", () => {
  const cases = [
    ["is the next one if none was running", "10:10:", "14:14:", 10n],
    ["is one that began earlier and committed late", "7:10:7,8", "7:14:7", 8n],
    ["is not held back by one that still runs", "7:10:7", "7:14:7", 10n],
    ["is the oldest on a standby, which lists none", "7:10:", "7:10:", 7n],
  ];
  for (const [name, before, after, first] of cases) {
    it(name, () => expect(firstUnseenTransaction(before, after)).toBe(first));
  }
});
