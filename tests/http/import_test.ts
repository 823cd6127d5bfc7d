import { fileURLToPath } from "node:url";
import { expect } from "@std/expect";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { ROOT } from "@/cli/launcher/paths.ts";
import { importReportSchema } from "@/lib/users/import_export/import_report.ts";
import { UPLOAD_LIMITS } from "@/lib/users/import_export/limits.ts";
import { makeTenants } from "@/tools/people/tenants.ts";
import { eventually } from "../support/eventually.ts";
import { type Managing, startManaging } from "../support/managing.ts";
import { spawnTask } from "../support/tasks.ts";

const IMPORT = "/v1/admin/users/import";
const fixture = (name: string) => new URL(`../files/fixtures/${name}`, import.meta.url);

let world: Managing;
beforeAll(async () => {
  const twins = ["east", "west"].map((id) => ({ id, slug: id, name: "쌍둥이 팀", parentId: null }));
  world = await startManaging({ users: 150, tenants: [...makeTenants(), ...twins] });
});
afterEach(() => world.kratos.fault(null));
afterAll(() => world.stop());

function post(body, { query = "", as = undefined } = {}) {
  return world.api(IMPORT + query, { method: "POST", body, as });
}

async function run(body, options = {}) {
  return importReportSchema.parse((await post(body, options)).body);
}

const preview = (body, as?: string) => run(body, { query: "?dryRun=true", as });
const counts = ({ created, updated, unchanged, failed }) => [created, updated, unchanged, failed];
const results = ({ rows }) => rows.map(({ action, error }) => error?.code ?? action);
const find = async (search: string) => (await world.list({ search })).items;
const exported = async (query = "", as?: string) =>
  await (await world.call(`/v1/admin/users/export?${query}`, { as })).bytes();
const manyRows = (count: number, domain: string) =>
  Array.from({ length: count }, (_, at) => `user${at}@${domain},User ${at}`);

describe("an import", () => {
  it("previews without writing, then creates users who are found at once", async () => {
    const file = `이 메일,성명,전화번호,소속,상태,부서,사원 번호,비고
      ddom@ko.example,김똠,010-5555-0142,${world.tenant("soft").name},휴직,영업,00123,메모`;
    const before = world.kratos.identities().length;
    const planned = await preview(file);
    expect(planned).toMatchObject({ created: 1, unknownColumns: ["비고"], mirrorStatus: "ready" });
    expect(planned.rows[0].changes).toContainEqual({ field: "tenantSlug", from: "", to: "soft" });
    expect(world.kratos.identities()).toHaveLength(before);

    const done = await run(file);
    expect(await find("ddom@ko.example")).toMatchObject([{
      id: done.rows[0].user.id,
      name: "김똠",
      phone: "010-5555-0142",
      status: "on_leave",
      primaryTenant: { slug: "soft" },
      metadata: { department: "영업", employee_number: "00123" },
    }]);
    expect(world.audit().slice(-2).map(({ action }) => action))
      .toEqual(["user.create", "users.import"]);
  });

  it("tidies text that was pasted from elsewhere", async () => {
    const { rows } = await preview(
      "email,name,phone\n\u200bp@c.example,Ada\u00a0Park\0,０１０–５５５５–０１４２",
    );
    expect(rows[0].changes.map(({ to }) => to)).toEqual([
      "p@c.example",
      "Ada Park",
      "010-5555-0142",
    ]);
  });

  it("matches by id, else by email; a missing column keeps and an empty cell clears", async () => {
    const [one, two] = [1, 2].map(() =>
      world.addUser({ email: world.email(), name: "Kept", phone: "010-1111-2222" })
    );
    const file = `ID,E-Mail,Phone\n${one.id},moved@c.example,010-1111-2222
      ,${two.traits.email.toUpperCase()},`;
    expect((await preview(file)).rows.map(({ changes }) => changes)).toEqual([
      [{ field: "email", from: one.traits.email, to: "moved@c.example" }],
      [{ field: "phone", from: "010-1111-2222", to: "" }],
    ]);
    expect(results(await run(file))).toEqual(["update", "update"]);
    expect(world.kratos.get(one.id).traits).toEqual({ ...one.traits, email: "moved@c.example" });
    expect(world.kratos.get(two.id).traits).toEqual({ email: two.traits.email, name: "Kept" });
  });

  it("names each bad row of 1,001 by line, lands the rest, and is safe to repeat", async () => {
    world.addUser({ email: "user7@batch.example", name: "Before" });
    const rows = manyRows(1001, "batch.example");
    rows[500] = "USER3@Batch.example,Again";
    rows[1000] = "not an address,Nobody";
    const file = ["email,name", ...rows].join("\n");
    world.kratos.calls.reset();
    expect(counts(await preview(file))).toEqual([998, 1, 0, 2]);
    expect(world.kratos.calls.count("GET /admin/identities")).toBeLessThan(20);
    const first = await run(file);
    expect(counts(first)).toEqual([998, 1, 0, 2]);
    expect(first.rows.filter(({ action }) => action !== "create")).toMatchObject([
      { line: 9, action: "update" },
      { line: 502, error: { code: "repeated_row", message: expect.stringContaining("line 5") } },
      { line: 1002, error: { code: "invalid_field", field: "email" } },
    ]);
    world.kratos.calls.reset();
    expect(counts(await run(file))).toEqual([0, 0, 999, 2]);
    expect(world.kratos.calls.count(/^(PATCH|POST|PUT)/)).toBe(0);
  });

  it("creates a large batch without looking up each user, yet finds those who exist", async () => {
    const known = world.addUser({ email: "user7@fast.example", name: "Before" });
    world.addUser({ email: "holder@fast.example", login_id: "fast8" });
    const rows = manyRows(100, "fast.example").map((row, at) =>
      `${row},fast${at},${at === 9 ? "soft" : ""}`
    );
    world.kratos.calls.reset();
    world.keto.calls.reset();
    const report = await run(["email,name,login,joinedTenants", ...rows].join("\n"));
    expect(world.kratos.calls.count("GET /admin/identities")).toBeLessThan(20);
    expect(world.keto.calls.count(/./)).toBeLessThan(50);
    expect(results(report).slice(6, 10)).toEqual(["create", "update", "login_id_taken", "create"]);
    expect(world.kratos.get(known.id).traits.name).toBe("User 7");
    expect(await find("user9@fast.example")).toMatchObject([{ tenants: [{ slug: "soft" }] }]);
    expect(world.audit().slice(-101).filter(({ outcome }) => outcome === "failure")).toHaveLength(
      1,
    );
  });

  it("creates the next batch while the last is mirrored, and waits for both", async () => {
    const secondBatch = Promise.withResolvers<void>();
    let batches = 0;
    world.kratos.fault(async ({ route, url }) => {
      if (route === "PATCH /admin/identities" && ++batches === 2) secondBatch.resolve();
      if (url.searchParams.has("ids")) await secondBatch.promise;
    });
    const rows = manyRows(201, "overlap.example").map((row, at) => `${row},overlap${at % 200}`);
    const report = await run(["email,name,login", ...rows].join("\n"));
    expect([counts(report), report.searchable]).toEqual([[200, 0, 0, 1], true]);
    expect(results(report).at(-1)).toBe("login_id_taken");
    expect(await find("user199@overlap.example")).toHaveLength(1);
    expect(world.audit().at(-1).action).toBe("users.import");
  });

  it("says so if the mirror missed a batch whose rows were already reported", async () => {
    world.kratos.fault(({ url }) => url.searchParams.has("ids") ? 500 : undefined);
    expect(await run("email\nunmirrored@c.example"))
      .toMatchObject({ created: 1, searchable: false, mirrorStatus: "stale" });
    world.kratos.fault(null);
    await world.sync();
  });

  it("reports an item that Kratos refuses inside a batch that answers 200", async () => {
    world.kratos.fault(({ route }) => {
      if (route === "PATCH /admin/identities") world.addUser({ email: "user1@race.example" });
    });
    const report = await run(["email,name", ...manyRows(3, "race.example")].join("\n"));
    expect(results(report)).toEqual(["create", "email_taken", "create"]);
  });

  it("refuses rows that are ruined, ambiguous or against policy, and says why", async () => {
    const file = `id,email,phone,tenant,status
      ,r1@c.example,8.21056E+11
      ,r2@c.example,1055550142
      ,r3@c.example,,쌍둥이팀
      ,r4@c.example,,nowhere
      ,r5@c.example,,,retired?
      ,r6@c.example,,,,surplus
      7,r7@c.example
      ${crypto.randomUUID()}
      ,,010-5555-0142
      ,same@a.example,,EAST
      ,same@b.example`;
    const expected = [
      ...["ruined_value", "ruined_value", "ambiguous_tenant", "tenant_not_found", "invalid_status"],
      ...["too_many_cells", "invalid_id", "user_not_found", "email_required"],
      ...["create", "repeated_in_batch"],
    ];
    expect(results(await preview(file))).toEqual(expected);
    expect(results(await run(file))).toEqual(expected);
  });

  it("fails only the row of a user whom Kratos cannot read", async () => {
    const reason = "The JSON Schema for these traits could not be found.";
    world.kratos.fault(({ url }) => {
      if (url.searchParams.get("credentials_identifier") !== "user1@lost.example") return;
      return Response.json({ error: { code: 500, message: "", reason } }, { status: 500 });
    });
    const file = ["email,name", ...manyRows(3, "lost.example")].join("\n");
    for (const report of [await preview(file), await run(file)]) {
      expect(results(report)).toEqual(["create", "identity_unreadable", "create"]);
    }
  });

  it("gives a tenant admin no more than single writes would", async () => {
    const { token } = world.addAdmin(world.tenant("construction").id);
    const [own, other, guest] = ["construction", "soft", "soft"].map((slug) => world.member(slug));
    world.keto.join(guest.id, world.tenant("construction").id);
    const file = `id,email,name,tenant\n${own.id},,New,construction\n${other.id},,New,soft
      ,${other.traits.email},New,construction\n${guest.id},,New,soft
      ,t1@c.example,,\n,t2@c.example,,${world.tenant("soft").name}`;
    const report = await run(file, { as: token });
    expect(results(report)).toEqual([
      ...["update", "user_not_found", "email_taken", "primary_tenant_out_of_scope"],
      ...["tenant_required", "tenant_not_found"],
    ]);
    expect(report.rows[1].user).toEqual({ id: null, email: "", name: "New" });
  });

  it("stops at an outage, and a second run finishes without creating anyone twice", async () => {
    const file = ["email,name", ...manyRows(250, "outage.example")].join("\n");
    let batches = 0;
    world.kratos.fault(({ route }) =>
      route === "PATCH /admin/identities" && ++batches === 2 ? "lose_reply" : undefined
    );
    const first = await run(file);
    expect(counts(first)).toEqual([100, 0, 0, 150]);
    expect([first.stopped.code, results(first).at(-1)])
      .toEqual(["kratos_unavailable", "not_attempted"]);
    expect(counts(await run(file))).toEqual([50, 0, 200, 0]);
    world.kratos.fault({ admin: 500 });
    expect((await post(file)).status).toBe(503);
  });

  it("stops when the grant is revoked, or the client leaves", async () => {
    const admin = world.addAdmin();
    world.keto.grantGlobal(admin.id);
    world.kratos.fault(({ route }) => {
      if (route === "PATCH /admin/identities") world.keto.revokeGlobal(admin.id);
    });
    const file = (domain) => ["email,name", ...manyRows(3000, domain)].join("\n");
    expect(await run(file("revoked.example"), { as: admin.token }))
      .toMatchObject({ created: 100, stopped: { code: "forbidden" } });

    const records = () => world.audit().filter(({ action }) => action === "users.import");
    const before = records().length;
    await (await world.call(IMPORT, { method: "POST", body: file("left.example") })).body.cancel();
    await eventually(() => expect(records()[before]?.outcome).toBe("partial"));
  });

  it("streams progress, and a file of failed rows that still fails until corrected", async () => {
    const body = "email,phone,note\nok@c.example,,\nbad@c.example,8.21056E+11,=cmd";
    const headers = { Accept: "application/x-ndjson" };
    const text = await (await world.call(IMPORT, { method: "POST", body, headers })).text();
    const events = text.trim().split("\n").map((line) => JSON.parse(line));
    expect(events.map(({ type }) => type)).toEqual(["start", "rows", "end"]);
    const failed = events[0].failedCsv + events[1].failedCsv;
    expect(failed).toContain("bad@c.example,8.21056E+11,'=cmd");
    expect(results(await preview(failed))).toEqual(["ruined_value"]);
    expect(await preview(failed.replace(",8.21056E+11,", ",010-5555-0142,")))
      .toMatchObject({ created: 1, unknownColumns: ["note"] });
  });

  it("writes nothing for a fault anywhere in the file or the request", async () => {
    const good = `email,name\n${manyRows(150, "never.example").join("\n")}\n`;
    const refusals = [
      [new Blob([good, Uint8Array.of(0xff)]), "", 400, /^line 152: /],
      ["email,이메일\n", "", 400, /"email" and "이메일"/],
      ["name\nAda", "", 400, /"email"/],
      [good + "a,b\n".repeat(UPLOAD_LIMITS.rows), "", 413, /more than 200000 rows/],
      [good, "?dryrun=true", 400, /dryrun/],
    ];
    for (const [body, query, status, message] of refusals) {
      const reply = await post(body, { query });
      expect([reply.status, reply.body.error.message])
        .toEqual([status, expect.stringMatching(message)]);
    }
    expect(await find("never.example")).toEqual([]);
  });

  it("knows every heading of the template, in each language", async () => {
    for (const language of ["en", "ko"]) {
      const headers = { "Accept-Language": language };
      const template = await (await world.call("/admin/users/import?template", { headers })).text();
      expect(template).toMatch(language === "ko" ? /^이메일,.*사번/ : /^Email,.*Employee number/);
      expect(await preview(template)).toMatchObject({ total: 0, rows: [], unknownColumns: [] });
    }
  });

  it("runs as a task, which exits with 1 and saves the rows that failed", async () => {
    const failed = `${world.redis.dir}/failed.csv`;
    const args = ["import", fileURLToPath(fixture("openpyxl.xlsx")), "--failed", failed];
    const { code, stdout } = await spawnTask(ROOT, args, world.env).ended();
    expect(stdout).toMatch(/line 7: error big@a.example.*\n2 created, 0 updated, 0 unchanged, 1 f/);
    expect(code).toBe(1);
    expect(await Deno.readTextFile(failed)).toContain("big@a.example");
    expect(await find("ddom@a.example")).toMatchObject([{ phone: "010-5555-0142" }]);
  });
});

describe("an export", () => {
  it("of the first format restores its users, and is written the same today", async () => {
    const file = await Deno.readFile(fixture("export_v1.csv"));
    expect(counts(await run(file))).toEqual([3, 0, 0, 0]);
    expect((await world.list({ search: "v1.example", sort: "email" })).items).toMatchObject([
      {
        name: "김하늘",
        phone: "+821055550142",
        metadata: { department: '영업, "1팀"', employee_number: "00123" },
      },
      { name: "'t Hart", status: "archived" },
      { name: "=1+1", metadata: { department: " padded " } },
    ]);
    const unique = /^[\da-f-]{36}|,[^,]*Z(,v1_.*)?$|,baseline$/g;
    const lines = (bytes) =>
      new TextDecoder().decode(bytes).split("\r\n").map((line) => line.replace(unique, ""))
        .map((line) => line.replace("logistics; engineering", "engineering; logistics")).sort();
    expect(lines(await exported("search=v1.example"))).toEqual(lines(file));
  });

  it("changes only what was edited in it, and says why other rows were left", async () => {
    const [a, b, c, d] = ["a", "b", "c", "d"].map((name) =>
      world.addUser({ email: `${name}@old.example`, name: `User ${name}`, phone: "010-1111-2222" })
    );
    await world.sync();
    const csv = new TextDecoder().decode(await exported("search=@old.example&sort=email"));
    await world.edit(a.id, { status: "suspended" });
    await world.remove(b.id);
    await world.edit(c.id, { name: "Renamed" });
    await world.edit(d.id, { phone: "010-9999-9999" });
    const file = csv.replace(/(User [cd]),010-1111-2222/g, "$1,010-3333-4444");
    const outcomes = ({ rows }) =>
      rows.map((row) => [row.error?.code ?? row.action, ...row.warnings.map(({ code }) => code)]);
    for (const report of [await preview(file), await run(file)]) {
      expect(outcomes(report)).toEqual([
        ["unchanged", "changed_since_export"],
        ["unchanged", "deleted_since_export"],
        ["update", "changed_since_export"],
        ["edit_conflict"],
      ]);
    }
    expect(await find("@old.example")).toHaveLength(3);
    expect(world.kratos.get(a.id).state).toBe("inactive");
    expect(world.kratos.get(c.id).traits).toMatchObject({
      name: "Renamed",
      phone: "010-3333-4444",
    });

    const [header, , rowOfB] = file.split("\r\n");
    expect(results(await preview(`${header}\n${rowOfB}`))).toEqual(["unchanged"]);
    expect(results(await preview(`${header}\n${rowOfB.replace(b.id, "")}`))).toEqual(["create"]);

    const asReleased = [["update", "reactivates"], ["create", "recreates"], ["update"], ["update"]];
    expect(outcomes(await run(file, { query: "?dryRun=true&overwrite=true" }))).toEqual(asReleased);
    expect(outcomes(await run(file.replace(/,(baseline|v1_.*)/g, "")))).toEqual(asReleased);

    await using empty = await startManaging();
    const restored = await empty.api(IMPORT, { method: "POST", body: file });
    expect(counts(restored.body)).toEqual([4, 0, 0, 0]);
  });

  it("imports back unchanged, however odd its users and whoever made it", async () => {
    const inScope = world.tenant("construction").id;
    const odd = [
      [{ email: " Spaced@odd.example ", name: { first: "민수", last: "김" } }, {}],
      [{ name: "  no email ", phone: 1055550142, login_id: ["a;b", " c"] }, {}],
      [{ email: "twin@odd.example" }, { tenant_id: "vanished", employee_number: "8.21056E+11" }],
      [{ email: "twin@odd.example", name: "x".repeat(2000) }, { department: ["a", 7] }],
      [{ email: ["list@odd.example"] }, { appointments: [{ tenant_id: "gone", title: 5 }, null] }],
    ];
    for (const [traits, metadata_public] of odd) {
      const { id } = world.addUser(traits, {
        metadata_public,
        metadata_admin: { status: "archived" },
      });
      for (const tenantId of [inScope, "dissolved"]) world.keto.join(id, tenantId);
    }
    const { token } = world.addAdmin(inScope);
    await world.sync();
    for (const as of [token, undefined]) {
      const { total } = await world.list({}, as);
      expect(counts(await run(await exported("", as), { as }))).toEqual([0, 0, total, 0]);
    }
  });

  it("restores arbitrary text", async () => {
    const tricky = fc.constantFrom(..."'\"=+-@ \t\r\n,;:[]\\01eE.\u00a0김");
    const text = fc.oneof(...[tricky, "binary"].map((unit) => fc.string({ unit, minLength: 1 })))
      .filter((text) => !text.includes("\0"));
    const samples = await fc.sample(fc.tuple(text, text, text), { seed: 6, numRuns: 300 });
    const users = samples.map(([name, department, title], at) =>
      world.addUser({ email: `user${at}@text.example`, name }, {
        metadata_public: { department, appointments: [{ tenant_id: "east", title }] },
      })
    );
    await world.sync();
    const file = await exported("search=@text.example");
    for (const { id } of users) world.kratos.put({ id, traits: { email: `${id}@wiped.example` } });

    expect(counts(await run(file, { query: "?overwrite=true" }))).toEqual([0, 300, 0, 0]);
    for (const { id, traits, metadata_public } of users) {
      expect(world.kratos.get(id)).toMatchObject({ traits, metadata_public });
    }
  });
});
