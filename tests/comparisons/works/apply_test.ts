import { expect } from "@std/expect";
import { afterAll, beforeAll, beforeEach, describe, it } from "@std/testing/bdd";
import { ROOT } from "@/cli/launcher/paths.ts";
import { email, schemaOf, text } from "../../support/schemas.ts";
import { spawnTask } from "../../support/tasks.ts";
import { type Domain, startDomain, WRITES } from "./domain.ts";

let d: Domain;

beforeAll(async () =>
  void (d = await startDomain({ config: { works: { privateEmail: "/traits/home" } } }))
);
beforeEach(() => d.reset());
afterAll(() => d.stop());

const accountOf = (id: string) => d.works.directory.find(`externalKey:${id}`);
const leavers = (count: number) =>
  Array.from({ length: count }, () => d.add({ status: "archived" }));

describe("a name that is stored in two traits", () => {
  it("is compared whole, and written part by part", async () => {
    d.world.kratos.putSchema("pair", schemaOf({ email, given_name: text, family_name: text }));
    const add = (address, traits) =>
      d.world.addUser({ email: `${address}@gaon.example`, ...traits }, { schema_id: "pair" }).id;
    const same = add("same", { given_name: "민수", family_name: "김" });
    const renamed = add("renamed", { given_name: "Ada May", family_name: "van Park" });
    const givenOnly = add("given", { given_name: "하나" });
    const userName = { lastName: "김", firstName: "민수" };
    d.works.directory.put({ email: "same@gaon.example", userName, userExternalKey: same });
    d.works.directory.put({ email: "renamed@gaon.example", userName, userExternalKey: renamed });

    const { items, counts } = await d.compare();
    expect(counts).toMatchObject({ same: 2, different: 1, onlyInKratos: 1 });
    await d.apply(items);
    expect([renamed, givenOnly].map((id) => accountOf(id).userName)).toMatchObject([
      { lastName: "van Park", firstName: "Ada May" },
      { lastName: null, firstName: "하나" },
    ]);
    expect((await d.compare()).counts).toMatchObject({ same: 4, different: 0 });
  });
});

describe("applying the WORKS plan", () => {
  it("creates, updates, suspends and unsuspends; a second apply changes nothing", async () => {
    const hired = d.add({ name: "남궁서연", phone: "+82 10.5555 0142" }, null);
    const invited = d.add(
      { name: { first: "Ada May", last: "van Park" }, home: "a@home.example" },
      null,
    );
    const renamed = d.add({ name: "Ada Park" }, {
      userExternalKey: null,
      cellPhone: "02-123-4567",
    });
    const foreign = d.add({ name: "이하나" }, { userExternalKey: "HR-7" });
    const left = d.add({ status: "on_leave" });
    const back = d.add({}, { isSuspended: true });
    const gone = d.works.directory.put({
      email: "gone@gaon.example",
      userExternalKey: crypto.randomUUID(),
    });
    const { items } = await d.compare();

    const first = await d.apply(items);
    expect(first.body.counts).toEqual({ applied: 7, unchanged: 0, skipped: 0, failed: 0 });
    expect(accountOf(hired.id)).toMatchObject({
      userName: { lastName: "남궁", firstName: "서연" },
      cellPhone: "+82-10-5555-0142",
    });
    expect(accountOf(invited.id)).toMatchObject({
      userName: { lastName: "van Park", firstName: "Ada May" },
      privateEmail: "a@home.example",
    });
    expect(accountOf(renamed.id)).toMatchObject({
      userName: { lastName: "Park" },
      cellPhone: null,
    });
    expect(foreign.account).toMatchObject({
      userExternalKey: "HR-7",
      userName: { lastName: "이" },
    });
    expect([left.account, back.account, gone].map((one) => one.isSuspended)).toEqual([
      true,
      false,
      true,
    ]);

    d.works.calls.reset();
    expect((await d.apply(items)).body.counts).toMatchObject({ applied: 0, unchanged: 7 });
    expect(d.works.calls.count(WRITES)).toBe(0);
    expect((await d.compare()).counts).toEqual({
      same: 7,
      different: 0,
      onlyInKratos: 0,
      onlyInWorks: 1,
    });
  });

  it("audits each write with ids and field names, but no values", async () => {
    const { id, email, account } = d.add({ name: "이하나" });
    await d.apply((await d.compare()).items);
    expect(d.audits()).toMatchObject([
      {
        actor: d.world.admin.id,
        action: "works.update",
        target: id,
        fields: ["name"],
        outcome: "success",
        detail: { worksUserId: account.userId },
      },
      { action: "works.apply", outcome: "success", detail: { applied: 1 } },
    ]);
    for (const secret of [email, "이하나"]) expect(d.world.logs.join()).not.toContain(secret);
  });

  it("takes only the chosen rows and actions, and no action that the plan lacks", async () => {
    const both = d.add({ name: "이하나", status: "suspended" });
    const locked = d.add({}, { isSuspended: true, suspendedReason: "LOGIN_FAIL" });
    const fine = d.add();
    d.add({}, null);
    await d.compare();
    const { body } = await d.apply([
      { id: both.id, actions: ["update"] },
      { id: locked.id, actions: ["unsuspend"] },
      { id: fine.id, actions: ["suspend"] },
      { id: "nobody", actions: ["create"] },
    ]);
    expect(body.items).toMatchObject([
      { done: ["update"] },
      { outcome: "skipped", error: { code: "login_lock" } },
      { outcome: "unchanged" },
      { outcome: "skipped", error: { code: "row_not_found" } },
    ]);
    expect(d.works.calls.count(WRITES)).toBe(1);
  });

  it("goes by live Kratos and WORKS where they have moved on since the plan", async () => {
    const [returned, deleted] = [d.add({ status: "suspended" }), d.add({}, null)];
    const locked = d.add({}, { isSuspended: true });
    const unmirrored = crypto.randomUUID();
    d.works.directory.put({ email: "fresh@gaon.example", userExternalKey: unmirrored });
    const { items } = await d.compare();
    d.world.kratos.put({
      ...d.world.kratos.get(returned.id),
      state: "active",
      metadata_admin: null,
    });
    d.world.kratos.remove(deleted.id);
    d.world.addUser({ email: "fresh@gaon.example" }, { id: unmirrored });
    d.works.fault(({ route }) => {
      if (route === "GET /v1.0/users/:id") locked.account.suspendedReason = "LOGIN_FAIL";
    });
    expect((await d.apply(items)).body.counts).toEqual({
      applied: 0,
      unchanged: 1,
      skipped: 3,
      failed: 0,
    });
    expect(d.works.calls.count(WRITES)).toBe(0);
  });

  it("stops at an outage and resumes, without repeating a write whose reply was lost", async () => {
    for (let n = 0; n < 4; n++) d.add({}, null);
    const { items } = await d.compare();
    d.works.fault(({ route }) =>
      route === "POST /v1.0/users" && d.works.calls.count(route) === 2 ? "lose_reply" : null
    );
    const { body } = await d.apply(items);
    expect(body).toMatchObject({
      counts: { applied: 1, failed: 1 },
      stoppedBy: { code: "works_unavailable" },
    });
    expect(d.audits().map(({ outcome }) => outcome)).toEqual(["success", "failure", "partial"]);
    expect((await d.apply(items)).body.counts).toMatchObject({
      applied: 2,
      unchanged: 2,
      failed: 0,
    });
    expect(d.works.calls.count("POST /v1.0/users")).toBe(4);
  });

  it("stops when a streaming client leaves, and audits how far it came", async () => {
    for (let n = 0; n < 40; n++) d.add({}, null);
    const { items } = await d.compare();
    const headers = { accept: "application/x-ndjson" };
    const reply = await d.world.call("/v1/admin/works/apply", { json: { rows: items }, headers });
    for await (const text of reply.body!.pipeThrough(new TextDecoderStream())) {
      if (text.includes('"applied"')) break;
    }
    // This one takes its turn after the first has ended.
    const { counts } = (await d.apply(items)).body;
    const [first] = d.audits().filter(({ action }) => action === "works.apply");
    expect(first).toMatchObject({ outcome: "partial", detail: { applied: counts.unchanged } });
    expect(d.works.calls.count(WRITES)).toBe(40);
  });

  it("reports a row that WORKS declines, and goes on", async () => {
    for (let n = 0; n < 2; n++) d.add({}, null);
    const refusal = Response.json({ code: "INVALID_PARAMETER", description: "no such domain" }, {
      status: 400,
    });
    d.works.fault(({ route }) =>
      route === "POST /v1.0/users" && d.works.calls.count(route) === 1 ? refusal : null
    );
    expect((await d.apply((await d.compare()).items)).body.items).toMatchObject([
      { outcome: "failed", error: { message: expect.stringContaining("no such domain") } },
      { outcome: "applied" },
    ]);
  });

  it("lets two applies at once write each row once", async () => {
    for (let n = 0; n < 3; n++) d.add({}, null);
    const { items } = await d.compare();
    await Promise.all([d.apply(items), d.apply(items)]);
    expect(d.works.calls.count(WRITES)).toBe(3);
  });

  it("drops the kept comparison, so that a later page shows what was applied", async () => {
    for (let n = 0; n < 3; n++) d.add({}, null);
    const { items } = await d.compare();
    const { nextCursor } = await d.compare("limit=1");
    await d.apply(items);
    expect((await d.world.api(`/v1/admin/works/comparison?cursor=${nextCursor}`)).body.items)
      .toEqual([]);
  });

  it("refuses unless the mirror is ready", async () => {
    d.add({}, null);
    const { items } = await d.compare();
    await d.world.services.mirror.control.doubt("missed_write");
    expect((await d.world.api("/v1/admin/works/comparison")).body.mirrorStatus).toBe("stale");
    const { status, body } = await d.apply(items);
    expect([status, body.error.code]).toEqual([409, "mirror_not_ready"]);
    expect(d.works.calls.count(WRITES)).toBe(0);
    expect(d.audits()).toMatchObject([{ outcome: "denied" }]);
  });

  it("asks again before suspending a large share, even one row at a time", async () => {
    const [first] = leavers(6);
    const hired = d.add({}, null);
    const { items, row, needsConfirmation } = await d.compare();
    expect(needsConfirmation).toBe(true);
    for (const more of [{}, { confirmSuspensions: 1 }]) {
      const { status, body } = await d.apply([row(first!.id)], more);
      expect(status).toBe(409);
      expect(body.error).toMatchObject({
        code: "confirmation_required",
        suspensions: 6,
        accountsInUse: 7,
      });
    }
    expect(d.works.calls.count(WRITES)).toBe(0);
    expect((await d.apply([row(hired.id)])).body.counts.applied).toBe(1);
    expect((await d.apply(items, { confirmSuspensions: 6 })).body.counts.applied).toBe(6);
  });

  it("does not ask about a small share", async () => {
    leavers(3);
    for (let n = 0; n < 30; n++) d.add();
    expect((await d.apply((await d.compare()).items)).body.counts.applied).toBe(3);
  });
});

describe("deno task works", () => {
  const task = (...args: string[]) =>
    spawnTask(ROOT, ["works", ...args], d.world.env as Record<string, string>).ended();

  it("shows the plan, wants a large share confirmed, and applies", async () => {
    leavers(3);
    d.add({ name: "Evil\x1b[2J" });
    await d.world.sync();
    const plan = await task();
    expect(plan.code).toBe(1);
    expect(plan.stdout).toContain("3 suspend");
    expect(plan.stdout).not.toContain("\x1b");

    const refused = await task("--apply");
    expect([refused.code, d.works.calls.count(WRITES)]).toEqual([2, 0]);
    expect(refused.stderr).toContain("--confirm-suspensions 3");

    const applied = await task("--apply", "--confirm-suspensions=3", "--format=json");
    expect([applied.code, JSON.parse(applied.stdout).counts.applied]).toEqual([0, 3]);
    expect(applied.stderr).toContain('"actor":"cli","action":"works.suspend"');
  });
});
