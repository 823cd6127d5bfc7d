import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { parse } from "csv-parse/sync";
import * as fc from "fast-check";
import postgres from "postgres";
import { OUTCOMES } from "@/lib/audit/audit.ts";
import { MAX_WAITING_RECORDS } from "@/lib/audit/history/history.ts";
import { toHistoryRecord } from "@/lib/audit/history/record.ts";
import { HistoryTable } from "@/lib/audit/history/table.ts";
import { startManaging, USERS } from "@/tests/support/managing.ts";
import { startPostgres } from "@/tools/provision/postgres.ts";

const AUDIT = "/v1/admin/audit";
const DAY = 86_400_000;

describe("history", () => {
  const stack = new AsyncDisposableStack();
  let world, sql, url;
  beforeAll(async () => {
    ({ url } = stack.adopt(await startPostgres(), (server) => server.stop()));
    sql = stack.adopt(postgres(url, { max: 1, prepare: false }), (sql) => sql.end());
    world = stack.use(await startManaging({ env: { AUDIT_DATABASE_URL: url } }));
  });
  afterAll(() => stack.disposeAsync());

  const act = (more) => ({
    actor: "cli",
    action: "user.update",
    target: null,
    fields: [],
    outcome: "success",
    ...more,
  });
  const historyOf = (id, as) => world.api(`${USERS}/${id}/history`, { as });

  async function audit(params = {}, as = undefined, app = world) {
    const items = [];
    for (let cursor = ""; cursor !== null;) {
      const { status, body } = await app.api(
        `${AUDIT}?${new URLSearchParams({ ...params, cursor })}`,
        { as },
      );
      expect(status).toBe(200);
      items.push(...body.items);
      cursor = body.nextCursor;
    }
    return items;
  }

  it("is created once by instances that start together", async () => {
    const tables = [1, 2, 3].map(() => new HistoryTable(url));
    await Promise.all(tables.map((table) => table.insert([]).finally(() => table.close())));
    expect([...await sql`select * from roster_history_migrations`]).toEqual([{ version: 1 }]);
  });

  it("tells a user's story, newest first, and stores none of their data", async () => {
    const [soft, construction] = ["soft", "construction"].map(world.tenant);
    const { body: { id } } = await world.create({
      email: "story@c.example",
      name: "비밀이름",
      tenantSlug: "soft",
    });
    await world.api(`${USERS}/bulk`, {
      json: { ids: [id], action: "status", status: "suspended" },
    });
    await world.api(`${USERS}/import`, { method: "POST", body: `id,name\n${id},새이름\n` });
    await world.remove(id, world.addAdmin(construction.id).token);
    // A refusal's tenant is looked up when it is stored, which must be before the move.
    await world.services.history.flush();
    await world.edit(id, { tenantSlug: "construction" });

    expect((await historyOf(id)).body).toMatchObject({
      nextCursor: null,
      items: [
        {
          detail: { formerTenantId: soft.id, tenantId: construction.id },
          tenantNames: { [soft.id]: soft.name },
        },
        { action: "user.delete", outcome: "denied", tenantId: soft.id },
        { fields: ["name"], targetName: "새이름" },
        { actor: world.admin.id, actorName: "Root Admin", detail: { status: "suspended" } },
        { action: "user.create", target: id, tenantId: soft.id },
      ],
    });
    expect(Object.keys(world.audit().at(-1))).toEqual([
      "time",
      "level",
      "event",
      "actor",
      "action",
      "target",
      "fields",
      "outcome",
    ]);
    world.services.audit.record(
      act({ target: id, fields: ["a\0\ud800"], detail: { email: "story@c.example" } }),
    );
    expect((await historyOf(id)).body.items[0].fields).toEqual(["a\ufffd\ufffd"]);
    expect(JSON.stringify(await sql`select * from roster_history`)).not.toMatch(/story@|이름|Root/);
  });

  it("records a move to another tenant that is made in the raw data", async () => {
    const [soft, construction] = ["soft", "construction"].map(world.tenant);
    const { id } = world.member("soft");
    const json = { schemaId: "default", metadataPublic: { tenant_id: construction.id } };
    await world.api(`${USERS}/${id}/raw`, { method: "PATCH", json });
    expect((await historyOf(id)).body.items).toMatchObject([{
      fields: ["metadataPublic"],
      detail: { formerTenantId: soft.id, tenantId: construction.id },
    }]);
  });

  it("keeps a deleted user's records, for global admins and for their tenant's audit page", async () => {
    const [{ id }, own] = [world.member("soft"), world.addAdmin(world.tenant("soft").id)];
    await world.remove(id);
    const record = { action: "user.delete", target: id, targetName: null };
    expect((await historyOf(id)).body.items).toMatchObject([record]);
    expect((await audit({}, own.token))[0]).toMatchObject(record);
    expect((await historyOf(id, own.token)).status).toBe(404);
    expect((await historyOf(crypto.randomUUID())).status).toBe(404);
  });

  it("hides users who are out of scope, have left it, or outrank the reader", async () => {
    const soft = world.tenant("soft");
    const [stays, leaves, promoted, foreign, arrives] = [
      "soft",
      "soft",
      "soft",
      "construction",
      "construction",
    ]
      .map((slug) => world.member(slug).id);
    const actor = world.addAdmin();
    world.keto.grantGlobal(actor.id);
    for (const id of [stays, leaves, foreign, ...Array(14).fill(promoted)]) {
      await world.api(`${USERS}/${id}/sessions`, { method: "DELETE", as: actor.token });
    }
    await world.services.history.flush();
    await world.edit(leaves, { tenantSlug: "construction" }, actor.token);
    await world.edit(arrives, { tenantSlug: "soft" }, actor.token);
    world.keto.grantGlobal(promoted);

    const { token } = world.addAdmin(soft.id);
    const seen = await audit({ actor: actor.id, limit: "1" }, token);
    expect(seen.map(({ target }) => target)).toEqual([arrives, stays]);
    expect(seen[0]).toMatchObject({ actorName: "", detail: { formerTenantId: null } });
    expect(JSON.stringify(seen)).not.toContain(world.tenant("construction").id);
    expect((await historyOf(promoted, token)).body.error.code).toBe("user_outranks_you");
    const csv = await (await world.call(`${AUDIT}/export?actor=${actor.id}`, { as: token })).text();
    expect(parse(csv, { bom: true, columns: true }).map(({ user_id }) => user_id)).toEqual([
      arrives,
      stays,
    ]);
  });

  it("asks Kratos and Keto as often for a page of 30 users as for a page of one", async () => {
    const { token } = world.addAdmin(world.tenant("soft").id);
    for (let n = 0; n < 31; n++) {
      world.services.audit.record(act({ target: world.member("soft").id }));
    }
    await world.services.history.flush();
    async function calls(limit) {
      let count = 0;
      // The identity schemas are reread by the clock, not by the request.
      const counting = ({ url }) => (count += Number(!url.pathname.includes("/schemas")), null);
      for (const server of [world.kratos, world.keto]) server.fault(counting);
      expect((await world.api(`${AUDIT}?limit=${limit}`, { as: token })).body.items).toHaveLength(
        limit,
      );
      for (const server of [world.kratos, world.keto]) server.fault(null);
      return count;
    }
    const few = await calls(1);
    expect(few).toBeGreaterThan(0);
    expect(await calls(30)).toBe(few);
  });

  it("records the refusal of an act that is about no user", async () => {
    const { id, token } = world.addAdmin(world.tenant("soft").id);
    await world.api("/v1/admin/mirror/sync", { method: "POST", as: token });
    await world.api("/v1/admin/works/apply", { json: {}, as: token });
    expect((await audit({ actor: id, outcome: "denied" })).map(({ action }) => action))
      .toEqual(["works.apply", "mirror.sync"]);
  });

  it("filters by time in any offset and by an actor's email, and names a bad parameter", async () => {
    for (const time of ["2020-03-01T00:00:00Z", "2020-03-01T15:00:00Z", "2020-03-02T00:00:00Z"]) {
      world.services.history.add(act({ actor: world.admin.id }), new Date(time));
    }
    const hours = async (params) => (await audit(params)).map(({ time }) => time.slice(8, 13));
    expect(await hours({ from: "2020-03-01", to: "2020-03-02" })).toEqual(["01T15", "01T00"]);
    expect(await hours({ to: "2020-03-02T00:00:00+09:00", actor: world.admin.email })).toEqual([
      "01T00",
    ]);
    expect(await hours({ actor: "nobody@c.example" })).toEqual([]);

    const cursor = (await world.api(`${AUDIT}?limit=1`)).body.nextCursor;
    const bad = {
      from: "from=2020-02-30",
      to: "from=2021-01-01&to=2020-01-01",
      outcome: "outcome=ok",
      action: "action=%00",
      actor: "actor=a%00",
      cursor: `action=user.delete&cursor=${cursor}`,
    };
    for (const [name, query] of Object.entries(bad)) {
      const { status, body } = await world.api(`${AUDIT}?${query}`);
      expect([status, body.error.message.split(" ")[0]]).toEqual([400, name]);
    }
  });

  it("exports every match with names as text, and records the export", async () => {
    const { id } = world.addUser({ email: world.email(), name: '=HYPERLINK("x"),\n둘' });
    for (let n = 0; n < 520; n++) {
      world.services.audit.record(act({ action: "works.update", target: id }));
    }
    const csv = await (await world.call(`${AUDIT}/export?action=works.update`)).text();
    const names = parse(csv, { bom: true, columns: true }).map(({ user_name }) => user_name);
    expect(names).toEqual(Array(520).fill(`'=HYPERLINK("x"),\n둘`));
    expect(await audit({ action: "history.export", actor: world.admin.id })).toMatchObject([{
      detail: { rows: 520 },
    }]);
  });

  it("pages through any filters as a plain filter of all records would", async () => {
    const values = {
      tenant: ["t1", "t2", "t3", "t 4", null],
      actor: ["a", "b"],
      action: ["x", "y"],
      outcome: OUTCOMES,
    };
    const pick = (name) => fc.constantFrom(...values[name]);
    const drawn = fc.record({
      tenant: fc.record({ id: pick("tenant") }),
      actor: pick("actor"),
      action: pick("action"),
      outcome: pick("outcome"),
    });
    const records = (await fc.sample(drawn, { numRuns: 120, seed: 1 })).map((one, at) =>
      toHistoryRecord(act(one), new Date(1000 + (at >> 2)))
    );
    const table = new HistoryTable(url);
    stack.defer(() => table.close());
    await table.insert(records);
    await table.insert(records);

    const filters = fc.record({
      actor: pick("actor"),
      action: pick("action"),
      outcome: pick("outcome"),
    }, { requiredKeys: [] });
    // A scope of many tenants is read in another way.
    const idle = Array.from({ length: 100 }, (_, n) => `idle ${n}`);
    const some = fc.tuple(fc.subarray(values.tenant.slice(0, -1)), fc.constantFrom([], idle));
    const scopes = fc.option(some.map((lists) => lists.flat()), { freq: 4 });
    await fc.assert(
      fc.asyncProperty(
        filters,
        scopes,
        fc.nat(119),
        fc.integer({ min: 1, max: 12 }),
        async (filter, tenants, start, limit) => {
          const expected = records.slice(0, start).reverse().filter((record) =>
            (tenants?.includes(record.tenantId) ?? true) &&
            Object.entries(filter).every(([name, value]) => record[name] === value)
          );
          const page = await table.page({ ...filter, tenantIds: tenants && new Set(tenants) }, {
            before: records[start].id,
          }, limit);
          expect(page).toEqual(expected.slice(0, limit));
        },
      ),
      { seed: 1, numRuns: 100 },
    );
  });

  it("hides and deletes records past their retention, and only with the setting", async () => {
    for (const days of [31, 29]) {
      world.services.history.add(act({ action: "old" }), new Date(Date.now() - days * DAY));
    }
    await world.services.history.maintain();
    expect(await audit({ action: "old" })).toHaveLength(2);
    const app = await world.startApp({ AUDIT_RETENTION_DAYS: "30" });
    expect(await audit({ action: "old" }, undefined, app)).toHaveLength(1);
    await app.services.history.maintain();
    expect(await audit({ action: "old" })).toHaveLength(1);
  });

  it("reports records that it cannot store, then stores those it kept and the gap", async () => {
    const { history } = world.services;
    const metric = async (name) =>
      Number(
        new RegExp(`^roster_history_${name} (.*)`, "m").exec(
          await (await world.call("/metrics")).text(),
        )[1],
      );
    const page = async () => await (await world.call("/admin/audit?limit=1")).text();
    await sql`alter table roster_history add constraint refuse check (false) not valid`;
    const { id } = world.member("soft");
    expect((await world.edit(id, { name: "장애 중" })).status).toBe(200);
    expect(world.audit().at(-1)).toMatchObject({ target: id, outcome: "success" });
    expect((await historyOf(id)).body).toMatchObject({ items: [], unstored: 1 });
    expect(await page()).toContain("Records not stored yet: 1.");
    expect(await metric("waiting_records")).toBe(1);

    for (let n = 0; n < MAX_WAITING_RECORDS + 2; n++) {
      history.add(act({ action: "flood", tenant: { id: null } }), new Date());
    }
    expect(await metric("lost_records_total")).toBe(3);
    // Skipping the flood's rows keeps the test quick.
    await sql.unsafe(`
      create function skip() returns trigger language plpgsql as 'begin return null; end';
      create trigger skip before insert on roster_history for each row when (new.action = 'flood') execute function skip();
      alter table roster_history drop constraint refuse`);
    while (await metric("waiting_records") > 0) await history.flush();
    expect((await historyOf(id)).body).toMatchObject({
      items: [{ fields: ["name"] }],
      unstored: 0,
      gaps: [{ records: 3 }],
    });
    expect(await page()).toContain("Records missing from");
    expect((await world.api(`${AUDIT}?to=2021-01-01`)).body.gaps).toEqual([]);
  });

  it("lets acts through while its database is down, and hands on the gap at shutdown", async () => {
    const missing = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    missing.close();
    const app = await world.startApp({
      AUDIT_DATABASE_URL: `postgres://roster:hunter2@127.0.0.1:${missing.addr.port}/x`,
    });
    const { id } = world.member("soft");
    expect((await app.api(`${USERS}/${id}/sessions`, { method: "DELETE" })).status).toBe(204);
    expect(await app.api(AUDIT)).toMatchObject({
      status: 503,
      body: { error: { code: "history_unavailable", unstored: 1 } },
    });
    expect(await (await app.call("/admin/audit")).text()).toContain(
      "The history database is not answering",
    );
    await app.services.history.close();
    expect(JSON.parse(world.logs.at(-1))).toMatchObject({ event: "history_gap", records: 1 });
    await world.services.history.maintain();
    expect((await historyOf(id)).body).toMatchObject({
      items: [],
      gaps: [{ records: 1 }, { records: 3 }],
    });
    expect(await world.raw.keys("*history:gaps")).toEqual([]);
    expect(world.logs.join()).not.toContain("hunter2");
  });

  it("shows the gap that a crash leaves, and none for records that are stored late", async () => {
    const app = await world.startApp({});
    const { history } = app.services;
    const gaps = async () => (await world.api(AUDIT)).body.gaps.map(({ records }) => records);
    const before = await gaps();
    await sql`alter table roster_history add constraint refuse check (action <> 'late') not valid`;
    for (let n = 0; n < 7; n++) history.add(act({ action: "late" }), new Date());
    await history.flush();
    await history.maintain();
    expect(await gaps()).toEqual(before);
    const [key] = await world.raw.keys("*history:gaps");
    const [note] = await world.raw.hvals(key);

    await sql`alter table roster_history drop constraint refuse`;
    await history.flush();
    await history.maintain();
    expect(await world.raw.hvals(key)).toEqual([]);

    // What Redis would hold a minute after a crash.
    const left = JSON.parse(note);
    await world.raw.hset(key, "crashed", JSON.stringify({ ...left, pendingUntil: Date.now() - 1 }));
    await world.services.history.maintain();
    expect(await gaps()).toEqual([7, ...before]);
  });

  it("says how to turn it on", async () => {
    const app = await world.startApp({ AUDIT_DATABASE_URL: undefined });
    expect(await app.api(AUDIT)).toMatchObject({
      status: 501,
      body: { error: { code: "history_disabled" } },
    });
    const response = await app.call("/admin/audit");
    expect(response.status).toBe(200);
    expect(await response.text()).toContain("To turn it on, set AUDIT_DATABASE_URL");
  });
});
