import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import postgres from "postgres";
import { ROOT } from "@/cli/launcher/paths.ts";
import { driftPageSchema } from "@/lib/comparisons/legacy_table/schemas.ts";
import { type PrivatePostgres, startPostgres } from "@/tools/provision/postgres.ts";
import { spawnTask } from "../../support/tasks.ts";
import { startWorld, type World } from "../../support/world.ts";

const PATH = "/v1/admin/drift";
const GHOST = "00000000-0000-4000-8000-00000000dead";
const COLUMNS = ["id", "email", "name", "status", "deleted_at", "tenant_id"];
const COUNTS = { same: 5, different: 7, onlyInKratos: 1, onlyInLegacy: 3 };

let world: World;
let database: PrivatePostgres;
const ids: Record<string, string> = {};
const users: Record<string, string | null>[] = [];
const logins: { user_id: string; login_id: string }[] = [];
let dumps: { users: string; loginIds: string };

/** An identity, and a legacy row that agrees with it but for `changes`. */
function add(label: string, changes: Record<string, string> = {}, status = "active") {
  const [email, tenant_id] = [`${label}@gaon.example`, world.tenant("soft").id];
  const { id } = world.addUser({ email, name: "김민수", login_id: label }, {
    state: status === "active" ? "active" : "inactive",
    metadata_public: { tenant_id },
    metadata_admin: { status },
  });
  const { login_id = label, ...row } = {
    id,
    email,
    name: "김민수",
    status,
    tenant_id,
    ...changes,
  } as Record<string, string>;
  ids[label] = id;
  users.push(row);
  logins.push({ user_id: row.id!, login_id });
}

beforeAll(async () => {
  database = await startPostgres();
  world = await startWorld({ env: { LEGACY_DATABASE_URL: database.url } });
  add("formatted", {
    email: "Formatted@GAON.example",
    name: "김 민수".normalize("NFD"),
    status: "ACTIVE",
    tenant_id: "soft",
  });
  add("serial", { id: "42" });
  add("inactive", { status: "inactive" }, "suspended");
  add("archived", { status: "active", deleted_at: "2025-01-01" }, "archived");
  add("reused", { id: "44" });
  users.push({ id: "43", email: "reused@gaon.example", name: "=1+1", deleted_at: "2020-01-01" });
  add("email", { email: "old@gaon.example" });
  add("name", { name: "김민서" });
  add("status", { status: "on_leave" });
  add("deleted", { deleted_at: "2025-02-03" });
  add("tenant", { tenant_id: world.tenant("logistics").id });
  add("login", { login_id: "former" });
  add("both", { id: "45", name: "Null" });
  users.push({
    id: GHOST,
    email: "ghost@legacy.example",
    name: "유령회원",
    status: "active",
    tenant_id: world.tenant("soft").id,
  });
  logins.push({ user_id: "99", login_id: "dangling" }, { user_id: GHOST, login_id: "ghost" });
  await world.sync();

  const sql = postgres(database.url, { max: 1 });
  await sql.unsafe(`
    create table users (id text, email text, name text, status text, deleted_at date, tenant_id text, password_hash text);
    create table user_login_ids (user_id text, login_id text);
    create schema hr;
    create view hr."Staff" as select id as "No.", email as mail from users where deleted_at is null;
  `);
  for (const [table, rows] of Object.entries({ users, user_login_ids: logins })) {
    await sql.unsafe(
      `insert into ${table} select * from json_populate_recordset(null::${table}, $1::text::json)`,
      [JSON.stringify(rows)],
    );
  }
  await sql.end();
  dumps = {
    users: [COLUMNS, ...users.toReversed().map((row) => COLUMNS.map((name) => row[name] ?? "\\N"))]
      .join("\n"),
    loginIds: ["login_id,user_id", ...logins.map((row) => [row.login_id, row.user_id])].join("\n"),
  };
});

afterAll(() => Promise.all([world.stop(), database.stop()]));

function upload(files: Record<string, BlobPart>, as?: string) {
  const body = new FormData();
  for (const [name, text] of Object.entries(files)) body.set(name, new File([text], `${name}.csv`));
  return world.api(PATH, { method: "POST", body, as });
}

function withConfig(legacy: object) {
  const path = `${world.redis.dir}/${crypto.randomUUID()}.json`;
  Deno.writeTextFileSync(path, JSON.stringify({ legacy }));
  return world.startApp({ ROSTER_CONFIG: path });
}

describe("the drift report", () => {
  it("finds each kind of difference, and none in formatting", async () => {
    const report = driftPageSchema.parse((await world.api(PATH)).body);
    const row = (id: string) => report.items.find((one) => one.id === (ids[id] ?? id));
    expect(report).toMatchObject({ counts: COUNTS, notCompared: [] });
    expect(
      ["email", "name", "status", "deleted", "tenant", "login"].map((id) => row(id)!.differences),
    ).toEqual([
      [{ field: "email", kratos: "email@gaon.example", copy: "old@gaon.example" }],
      [{ field: "name", kratos: "김민수", copy: "김민서" }],
      [{ field: "status", kratos: "active", copy: "on_leave" }],
      [{ field: "deletedAt", kratos: null, copy: "2025-02-03" }],
      [{ field: "tenant", kratos: "soft", copy: "logistics" }],
      [{ field: "loginId", kratos: "login", copy: "former" }],
    ]);
    expect(row("both")).toMatchObject({
      matchedBy: "email",
      copyId: "45",
      differences: [{ copy: "Null" }],
    });
    expect(row(world.admin.id)!.kind).toBe("onlyInKratos");
    expect(row("legacy:43")).toMatchObject({ kind: "onlyInLegacy", notes: ["soft_deleted"] });
    expect(row("legacy:99")!.notes).toEqual(["orphan_login_ids"]);
  });

  it("gives the same rows from dumps in another order", async () => {
    expect((await upload(dumps)).body.items).toEqual((await world.api(PATH)).body.items);
  });

  it("pages a kind, and downloads a CSV in which no formula runs", async () => {
    const first = (await world.api(`${PATH}?kind=different&limit=4`)).body;
    const rest = (await world.api(`${PATH}?kind=different&cursor=${first.nextCursor}`)).body;
    expect([first.items.length, rest.items.length, rest.nextCursor]).toEqual([4, 3, null]);
    const csv = await (await world.call(`${PATH}?format=csv`)).text();
    expect(csv).toContain("onlyInLegacy,,43,'=1+1,reused@gaon.example,,,,soft_deleted\r\n");
  });

  it("reads configured tables and columns, and says what it could not compare", async () => {
    const app = await withConfig({
      users: { table: "hr.Staff", id: "No.", email: "mail" },
      loginIds: { table: null },
    });
    expect((await app.api(PATH)).body).toMatchObject({
      counts: { different: 1, onlyInLegacy: 1 },
      notCompared: ["name", "status", "deletedAt", "tenant", "loginId"],
    });
    const lenient = await withConfig({ ignoreDeleted: true });
    expect((await lenient.api(PATH)).body.counts.onlyInLegacy).toBe(2);
  });

  it("names a missing table or column, and a broken dump's file and line", async () => {
    const messageOf = async (legacy: object) =>
      (await (await withConfig(legacy)).api(PATH)).body.error.message;
    expect(await messageOf({ users: { table: "members" } })).toContain("no table members");
    expect(await messageOf({ users: { name: "full_name" } })).toContain("legacy.users.name");
    expect((await upload({ users: "id,name\n1,a\n2,b,c" })).body.error.message).toMatch(
      /^users.csv: line 3/,
    );
    const footed = await upload({ users: `${dumps.users}\n(14 rows)` });
    expect(footed.body.error.message).toMatch(/^users.csv: line 16/);
    expect((await upload({ users: dumps.loginIds })).body.error.code).toBe("missing_column");
    expect((await upload({ loginIds: dumps.loginIds })).body.error.code).toBe("invalid_body");
  });

  it("reads live Kratos, and fails rather than report on a part of it", async () => {
    const { id } = world.addUser({}, { schema_id: "gone" });
    const { items } = (await upload({ users: `id\n${id}` })).body;
    world.kratos.remove(id);
    expect(items).toContainEqual(
      expect.objectContaining({ id, kind: "different", notes: ["unreadable_identity"] }),
    );

    world.kratos.fault(({ url }) => url.searchParams.has("page_size") ? 500 : null);
    const { status } = await world.api(PATH);
    world.kratos.fault(null);
    expect(status).toBe(503);
  });

  it("refuses what is past the server's limits, and points to the task", async () => {
    world.kratos.fault(({ url }) =>
      url.searchParams.has("per_page")
        ? Response.json([], { headers: { "x-total-count": "50001" } })
        : null
    );
    const crowded = await world.api(PATH);
    world.kratos.fault(null);
    const long = await upload({ users: `id\n${"1\n".repeat(150_001)}` });
    for (const { status, body } of [crowded, long]) {
      expect([status, body.error.message]).toEqual([
        422,
        expect.stringContaining("deno task drift"),
      ]);
    }
  });

  it("is for global admins", async () => {
    const as = world.addAdmin(world.tenant("gaon").id);
    const replies = [
      await world.api(PATH, { as: as.token }),
      await upload(dumps, as.token),
      await world.call("/admin/drift", { as: as.token }),
    ];
    world.kratos.remove(as.id);
    expect(replies.map(({ status }) => status)).toEqual([403, 403, 403]);
  });
});

describe("deno task drift", () => {
  function task(args: string[], env = {}) {
    const TMPDIR = `${world.redis.dir}/tmp`;
    Deno.mkdirSync(TMPDIR, { recursive: true });
    return spawnTask(ROOT, ["drift", ...args], {
      ...world.env as Record<string, string>,
      TMPDIR,
      ...env,
    }).ended();
  }
  function save(name: string, text: string) {
    Deno.writeTextFileSync(`${world.redis.dir}/${name}`, text);
    return `${world.redis.dir}/${name}`;
  }

  it("exits with 1 for drift, as JSON from DATABASE_URL or CSV from dumps, and leaves no file", async () => {
    const json = await task(["--format=json"], {
      LEGACY_DATABASE_URL: "",
      DATABASE_URL: database.url,
    });
    const { counts, items } = JSON.parse(json.stdout);
    expect([json.code, counts, items.length]).toEqual([1, COUNTS, 11]);
    const csv = await task([
      save("users.csv", dumps.users),
      save("logins.csv", dumps.loginIds),
      "--format=csv",
    ]);
    expect([csv.code, csv.stdout.trim().split("\r\n").length]).toEqual([1, 12]);
    expect([...Deno.readDirSync(`${world.redis.dir}/tmp`)]).toEqual([]);
  });

  it("exits with 0 when the chosen kinds have no rows", async () => {
    const { code, stdout } = await task([
      save("one.csv", `id\n${ids.name}`),
      "--kinds=different,onlyInLegacy",
    ]);
    expect([code, stdout]).toEqual([0, expect.stringContaining("No drift")]);
  });

  it("exits with 2, and prints no report, for an error", async () => {
    const { code, stdout, stderr } = await task([
      save("cut.csv", 'id,name\n1,"cut'),
      "--format=json",
    ]);
    expect([code, stdout, stderr]).toEqual([2, "", expect.stringContaining("cut.csv: line 2")]);
  });

  it("fails, rather than report drift, while the tenant directory is down", async () => {
    // The database has no table of tenants.
    const { code, stdout, stderr } = await task([], {
      TENANTS_FILE: "",
      DATABASE_URL: database.url,
    });
    expect([code, stdout, stderr]).toEqual([2, "", expect.stringContaining("table tenants")]);
  });
});

describe("deno task doctor", () => {
  it("finds the legacy tables, or names the one that is missing", async () => {
    const doctor = (env = {}) => spawnTask(ROOT, ["doctor"], { ...world.env, ...env }).ended();
    expect((await doctor()).stdout).toMatch(/^ok +LEGACY_DATABASE_URL .*users.*user_login_ids/m);
    const ROSTER_CONFIG = `${world.redis.dir}/members.json`;
    Deno.writeTextFileSync(
      ROSTER_CONFIG,
      JSON.stringify({ legacy: { users: { table: "members" } } }),
    );
    const { code, stdout } = await doctor({ ROSTER_CONFIG });
    expect([code, stdout]).toEqual([1, expect.stringMatching(/^fail +LEGACY_.*no table members/m)]);
  });
});

describe("a user who exists only in the legacy table", () => {
  async function expectOnlyInReport(mirrorStatus: string) {
    const report = (await world.api(`${PATH}?kind=onlyInLegacy`)).body;
    expect(report.items).toContainEqual(
      expect.objectContaining({ copyId: GHOST, name: "유령회원" }),
    );

    const inKratos = world.kratos.identities().length;
    const list = await world.list();
    expect(list).toMatchObject({ mirrorStatus, identityTotal: inKratos, total: inKratos });
    for (const search of ["ghost", "유령", GHOST]) {
      expect((await world.list({ search })).total).toBe(0);
    }
    expect((await world.api(`/v1/admin/users/${GHOST}`)).status).toBe(404);
    const { items: tenants } = (await world.api("/v1/admin/tenants?limit=200")).body;
    expect(tenants.find(({ slug }: { slug: string }) => slug === "soft").memberCount).toBe(
      inKratos - 1,
    );
    const exported = await (await world.call("/v1/admin/users/export")).text();
    for (const text of [JSON.stringify(list), exported]) {
      expect(text).toContain("serial@gaon.example");
      expect(text).not.toContain("ghost");
    }
  }

  it("is in the report but in no list, count, search or export, nor in Redis", async () => {
    await world.sync();
    await expectOnlyInReport("ready");
    const keys = await world.raw.keys("*");
    expect(keys.join()).toContain(ids.serial!);
    expect(keys.join()).not.toContain(GHOST);
  });

  it("stays out of them with the mirror stale", async () => {
    await world.services.mirror.control.doubt("missed_write");
    await expectOnlyInReport("stale");
  });

  it("stays out of them with Redis down", async () => {
    await world.redis.kill();
    await expectOnlyInReport("unavailable");
  });
});
