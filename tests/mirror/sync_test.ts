import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { isSyncDue } from "@/lib/mirror/sync/syncer.ts";
import { eventually } from "@/tests/support/eventually.ts";
import { holdRequest, isScanPage } from "@/tests/support/hold.ts";
import { MemoryOry } from "@/tests/support/memory_ory.ts";
import { openMirror } from "@/tests/support/mirror.ts";
import { startWorld } from "@/tests/support/world.ts";
import { makePerson } from "@/tools/people/person.ts";
import { startRedis } from "@/tools/provision/redis.ts";

const rename = (world, identity, name) =>
  world.kratos.put({ ...identity, traits: { ...identity.traits, name } });
const nameOf = async (world, id) => (await world.listWithoutLookUp({ search: id })).items[0]?.name;

describe("a sync", () => {
  it("repairs creations, edits, deletions and memberships, and reports them", async () => {
    await using world = await startWorld({ users: 700 });
    const [edited, deleted, joiner] = world.kratos.identities().filter(({ id }) =>
      id !== world.admin.id
    );
    const added = world.addUser({ email: "new@x.example", name: "새사람" });
    rename(world, edited, "고친이름");
    world.kratos.remove(deleted.id);
    world.keto.join(joiner.id, world.tenant("gaon").id);

    expect(await world.sync()).toMatchObject({
      kind: "reconcile",
      scanned: 701,
      created: 1,
      updated: 2,
      deleted: 1,
    });
    expect(await Promise.all([added, edited, deleted].map(({ id }) => nameOf(world, id)))).toEqual([
      "새사람",
      "고친이름",
      undefined,
    ]);
    expect((await world.list({ tenantSlug: "gaon", search: joiner.id })).total).toBe(1);
    expect(await world.raw.exists(`{roster}:identity:mirror:${deleted.id}`)).toBe(0);
    expect(JSON.parse(await world.raw.get(`{roster}:identity:mirror:${added.id}`))).toMatchObject({
      name: "새사람",
    });
    expect(JSON.parse(await world.raw.get("{roster}:identity:mirror:state"))).toEqual({
      status: "ready",
      observedCount: 701,
      refreshedAt: (await world.list()).mirror.refreshedAt,
      error: null,
    });
  });

  it("writes to no index and no summary when nothing has changed", async () => {
    await using world = await startWorld({ users: 700 });
    await world.raw.config("SET", "notify-keyspace-events", "EA");
    const listener = world.raw.duplicate();
    const written = new Set();
    await listener.on("pmessage", (_pattern, _channel, key) => written.add(key)).psubscribe(
      "__keyevent@*",
    );
    await world.sync();
    await listener.ping();
    listener.disconnect();
    expect([...written].sort()).toEqual(
      ["identity:mirror:state", "mirror:control", "mirror:history", "mirror:lease"].map((key) =>
        `{roster}:${key}`
      ),
    );
  });

  it("deletes nobody when the scan breaks off, or leaves someone out", async () => {
    await using world = await startWorld({ users: 1200 });
    world.kratos.fault((request) => request.url.searchParams.has("page_token") ? 500 : null);
    expect((await world.services.mirror.syncer.run()).error).toContain("500");
    expect(await world.list()).toMatchObject({
      mirrorStatus: "failed",
      source: "mirror",
      identityTotal: 1201,
    });

    const emptyLastPage = () =>
      Response.json([], { headers: { Link: '</admin/identities>; rel="first"' } });
    world.kratos.fault((request) =>
      request.url.searchParams.has("page_token") ? emptyLastPage() : null
    );
    expect(await world.sync()).toMatchObject({ scanned: 500, deleted: 0 });
    expect((await world.list()).identityTotal).toBe(1201);
  });

  it("never lets its older read undo a newer write or revive a deleted user", async () => {
    await using world = await startWorld({ users: 600 });
    const [renamed, deleted] = world.kratos.identities().filter(({ id }) => id !== world.admin.id);
    const shortLived = world.addUser({ email: "brief@x.example" }, {
      id: "00000000-0000-4000-8000-000000000001",
    });
    rename(world, renamed, "옛이름");
    rename(world, deleted, "옛이름");
    // The first page has been read, and waits for the second before it is written.
    const hold = holdRequest(world.kratos, (request) => request.url.searchParams.has("page_token"));
    const syncing = world.sync();
    await hold.reached;
    rename(world, renamed, "새이름");
    for (const { id } of [deleted, shortLived]) world.kratos.remove(id);
    await world.services.mirror.writes.repair([renamed.id, deleted.id, shortLived.id]);
    hold.release();
    await syncing;
    expect(await Promise.all([renamed, deleted, shortLived].map(({ id }) => nameOf(world, id))))
      .toEqual(["새이름", undefined, undefined]);
  });

  it("steps past an identity that Kratos cannot read, and says so", async () => {
    await using world = await startWorld({ users: 50, sync: false });
    const { id } = world.addUser({}, { schema_id: "gone" });
    await world.sync();
    const page = await world.list();
    expect(page).toMatchObject({
      identityTotal: 51,
      mirrorStatus: "stale",
      mirror: { staleCause: "unreadable_identities" },
    });
    expect(page.mirror.error).toContain(id);
  });

  it("keeps a user whom Kratos can no longer read, and says so", async () => {
    await using world = await startWorld({ users: 5 });
    const identity = world.kratos.identities().find(({ id }) => id !== world.admin.id);
    world.kratos.put({ ...identity, schema_id: "gone" });
    await world.services.mirror.writes.follow(identity.id);
    const says = { mirror: { staleCause: "unreadable_identities" } };
    expect(await world.list()).toMatchObject({ total: 6, mirrorStatus: "stale", ...says });
    await world.redis.kill();
    expect(await world.list()).toMatchObject({ total: 5, mirrorStatus: "unavailable", ...says });
  });

  it("goes on by itself from where Kratos failed it, but starts over when asked for", async () => {
    await using world = await startWorld({ users: 2900 });
    const { syncer, control } = world.services.mirror;
    const lastPageAfter = world.kratos.identities()[2499].id;
    const failNearTheEnd = async () => {
      world.kratos.fault(({ url }) =>
        url.searchParams.get("page_token") === lastPageAfter ? 500 : null
      );
      expect((await syncer.run()).error).toContain("500");
      world.kratos.fault(null);
    };
    await failNearTheEnd();
    expect(await syncer.runIfDue()).toBe(false);
    await world.raw.hincrby("{roster}:mirror:control", "attemptedAt", -31e6);
    expect(await syncer.runIfDue()).toBe(true);
    expect((await control.history())[0]).toMatchObject({
      resumed: true,
      scanned: 2901,
      error: null,
    });
    await failNearTheEnd();
    expect(await world.sync()).toMatchObject({ resumed: false, scanned: 2901 });
  });

  it("runs on one instance at a time, and a former syncer can no longer write", async () => {
    await using world = await startWorld({ users: 50 });
    const other = await world.startApp();
    const added = world.addUser({ email: "new@x.example", name: "새사람" });
    const hold = holdRequest(world.kratos, isScanPage);
    const former = world.services.mirror.syncer.run().catch((error) => error);
    await hold.reached;
    expect(await other.services.mirror.syncer.run()).toBeNull();

    await world.raw.set("{roster}:mirror:lease", "someone else");
    hold.release();
    expect((await former).name).toBe("LeaseLost");
    expect(await nameOf(world, added.id)).toBeUndefined();
    expect(await world.raw.get("{roster}:mirror:lease")).toBe("someone else");
  });

  it("is resumed by another instance from its checkpoint", async () => {
    await using world = await startWorld({ users: 2900, sync: false });
    const doomed = await world.startApp();
    const lastPageAfter = world.kratos.identities()[2499].id;
    const hold = holdRequest(
      world.kratos,
      ({ url }) => url.searchParams.get("page_token") === lastPageAfter,
    );
    doomed.services.mirror.syncer.runIfDue();
    await hold.reached;
    await eventually(async () =>
      expect((await world.list()).mirror.progress.percent).toBeGreaterThan(0)
    );
    await doomed.stop();
    hold.release();

    world.kratos.calls.reset();
    expect(await world.sync()).toMatchObject({
      resumed: true,
      kind: "build",
      scanned: 2901,
      created: 2901,
    });
    expect(world.kratos.calls.count("GET /admin/identities")).toBeLessThan(6);
    expect(await world.list()).toMatchObject({ mirrorStatus: "ready", identityTotal: 2901 });
  });
});

describe("reading one user from Kratos", () => {
  it("repairs that user's entry, and writes nothing when it is right", async () => {
    await using world = await startWorld({ users: 5 });
    const [edited, deleted] = world.kratos.identities().filter(({ id }) => id !== world.admin.id);
    rename(world, edited, "고친이름");
    world.kratos.remove(deleted.id);
    const open = async ({ id }) => (await world.api(`/v1/admin/users/${id}`)).status;
    expect([await open(edited), await open(deleted)]).toEqual([200, 404]);
    expect([await nameOf(world, edited.id), await nameOf(world, deleted.id)]).toEqual([
      "고친이름",
      undefined,
    ]);

    const { revision } = await world.services.mirror.control.read();
    await Promise.all([open(edited), open(deleted)]);
    expect((await world.services.mirror.control.read()).revision).toBe(revision);
  });
});

describe("a rebuild", () => {
  it("for a new mapping leaves the old index serving, takes writes, and then removes it", async () => {
    await using world = await startWorld({ users: 600, sync: false });
    const person = world.addUser({ email: "desk@x.example" }, {
      metadata_public: { desk: "창가자리" },
    });
    await world.sync();
    const [oldKey] = await world.raw.keys("*:index:*:meta");
    Deno.writeTextFileSync(
      world.env.ROSTER_CONFIG,
      '{"searchableMetadata": {"desk": "/metadata_public/desk"}}',
    );
    const next = await world.startApp();
    const [, leaver] = world.kratos.identities().filter(({ id }) =>
      id !== world.admin.id && id !== person.id
    );
    world.kratos.remove(leaver.id);

    const hold = holdRequest(world.kratos, (request) => request.url.searchParams.has("page_token"));
    const building = next.sync();
    await hold.reached;
    const early = world.addUser({ email: "early@x.example" }, {
      id: "00000000-0000-4000-8000-000000000001",
    });
    await next.services.mirror.writes.repair([early.id]);
    expect(await next.list({ search: "early@" })).toMatchObject({
      source: "mirror",
      mirrorStatus: "stale",
      total: 1,
    });
    expect((await next.list({ search: "창가자리" })).total).toBe(0);
    hold.release();

    expect((await building).kind).toBe("build");
    expect((await next.list({ search: "창가자리" })).items[0].id).toBe(person.id);
    expect((await next.list({ search: "early@" })).total).toBe(1);
    expect(await world.raw.keys(oldKey.replace(/meta$/, "*"))).toEqual([]);
    expect(await world.raw.exists(`{roster}:identity:mirror:${leaver.id}`)).toBe(0);
    expect((await next.list()).mirrorStatus).toBe("ready");

    // An instance with the old mapping writes less than the new index needs.
    await world.services.mirror.writes.follow(person.id);
    expect((await next.list()).mirror.staleCause).toBe("other_layout");
  });

  it("for a later format leaves the earlier one serving, whose release then keeps out", async () => {
    await using stack = new AsyncDisposableStack();
    const { url } = stack.adopt(await startRedis(), (redis) => redis.stop());
    const ory = new MemoryOry();
    const id = ory.put(makePerson(0, []));
    const [earlier, later] = [1, 2].map((format) =>
      stack.adopt(openMirror({ url, ory, format }).mirror, (mirror) => mirror.close())
    );
    await earlier.syncer.run();

    const inherited = await later.control.read();
    expect([inherited.serving[0], inherited.servingFits]).toEqual(["1", false]);
    expect(await later.size(inherited.serving)).toBe(1);
    expect(await later.syncer.run()).toMatchObject({ kind: "build", error: null });

    await earlier.writes.follow(id);
    expect(await earlier.syncer.runIfDue()).toBe(false);
    const { serving, doubt } = await later.control.read();
    expect([serving[0], doubt.cause]).toEqual(["2", "other_layout"]);
  });
});

describe("the next sync", () => {
  const calm = {
    now: 100_000,
    attemptedAt: 60_000,
    serving: "index",
    failures: 0,
    published: { status: "ready", refreshedAt: new Date(60_000).toISOString() },
    doubt: null,
    checkpoint: null,
  };

  const situations = [
    ["waits for the interval", {}, false],
    ["is due after the interval", { now: 360_000 }, true],
    ["is due when asked for", { requested: true }, true],
    ["is due when a syncer died", { checkpoint: {} }, true],
    ["waits while another runs", { checkpoint: {}, syncing: true }, false],
    ["is due at once when the data is lost", { serving: null, attemptedAt: 100_000 }, true],
    [
      "pauses after a failed fill",
      { serving: null, failures: 1, attemptedAt: 99_000 },
      false,
    ],
    ["is due soon after a failure", { failures: 1 }, true],
    ["waits longer after each failure", { failures: 2, checkpoint: {} }, false],
    ["is due soon after a missed write", { doubt: { since: 60_000 } }, true],
    ["leaves the index of a later release alone", { serving: null, superseded: true }, false],
  ];
  for (const [name, change, due] of situations) {
    it(name, () => expect(isSyncDue({ ...calm, ...change }, 300_000)).toBe(due));
  }
});
