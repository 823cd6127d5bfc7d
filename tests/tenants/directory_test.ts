import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import postgres from "postgres";
import { ReadOnlyPostgres } from "@/lib/base/postgres.ts";
import { FileDirectory } from "@/lib/tenants/directory/file_directory.ts";
import {
  SNAPSHOT_MS,
  TableDirectory,
  tenantTableSchema,
} from "@/lib/tenants/directory/table_directory.ts";
import { startPostgres } from "@/tools/provision/postgres.ts";

const NAMES = [
  "가온그룹",
  "기술 연구소",
  "기술 연구소".normalize("NFD"),
  "닭갈비\u3000사업부",
  "Équipe Nguyễn",
  "ОТДЕЛ Продаж",
  "Straße ΟΔΟΣ Łódź İzmir",
  "ＦＵＬＬ ｗｉｄｔｈ",
  "100%_done [a\\b] 'q'",
  "がっこう 학교",
  "😀 fun",
  "\ufffd last",
  "  soft\u00adhyphen\ttab ",
  "Same",
  "same",
];
const TENANTS = NAMES.map((name, at) => ({
  id: `t${at}`,
  slug: `${at % 2 ? "Unit" : "team"}-${at}`,
  name,
  parentId: at === 0 ? null : `t${at >> 2}`,
}));
const EVERYTHING = {
  search: "",
  ids: null,
  sort: "name",
  direction: "asc",
  after: null,
  limit: 99,
};

let server, sql, folder, database;
let clock = 0;

beforeAll(async () => {
  // An empty database of your own runs this suite on another version of PostgreSQL.
  const url = Deno.env.get("TEST_DATABASE_URL");
  server = url ? { url, stop() {} } : await startPostgres();
  sql = postgres(server.url, { max: 1, onnotice() {} });
  database = new ReadOnlyPostgres(server.url);
  folder = await Deno.makeTempDir();
  await sql`create table tenants (id text, slug text, name text, parent_id text)`;
});
afterAll(async () => {
  await Promise.all([database.close(), sql.end(), Deno.remove(folder, { recursive: true })]);
  await server.stop();
});

async function inFile(tenants) {
  const path = `${folder}/${crypto.randomUUID()}.json`;
  await Deno.writeTextFile(path, JSON.stringify(tenants));
  return new FileDirectory(path);
}

function openTable(config = {}, from = database) {
  return new TableDirectory(from, tenantTableSchema.parse(config), () => clock);
}

async function inTable(tenants) {
  const rows = tenants.map(({ parentId, ...row }) => ({ ...row, parent_id: parentId }));
  await sql`delete from tenants`;
  if (rows.length > 0) await sql`insert into tenants ${sql(rows)}`;
  return openTable();
}

for (const [kind, holding] of [["a file", inFile], ["a table", inTable]]) {
  describe(`tenants in ${kind}`, () => {
    it("are found as users are", async () => {
      const directory = await holding(TENANTS);
      const cases = {
        "기수": ["t1", "t2"],
        "기술연ㄱ": ["t1", "t2"],
        "ㄱㅅㅇㄱㅅ": ["t1", "t2"],
        "달": ["t3"],
        "nguyen EQUIPE": ["t4"],
        "отдел": ["t5"],
        "strasse οδος lodz izmir": ["t6"],
        "fullwidth": ["t7"],
        "%": ["t8"],
        "\\": ["t8"],
        "'": ["t8"],
        "unit-11": ["t11"],
        "t14": ["t14"],
        "nothing": [],
      };
      for (const [search, ids] of Object.entries(cases)) {
        const { rows, total } = await directory.page({ ...EVERYTHING, search });
        expect([search, rows.map(({ id }) => id), total]).toEqual([search, ids, ids.length]);
      }
    });

    it("come once each when paged through ties", async () => {
      const directory = await holding(TENANTS);
      const seen = [];
      for (let rows = [null]; rows.length > 0; seen.push(...rows)) {
        const request = { ...EVERYTHING, direction: "desc", limit: 2, after: rows.at(-1) };
        ({ rows } = await directory.page(request));
      }
      expect(seen.reverse()).toEqual((await directory.page(EVERYTHING)).rows);
      expect(seen).toHaveLength(TENANTS.length);
    });

    it("may be none", async () => {
      expect(await (await holding([])).page(EVERYTHING)).toEqual({ rows: [], total: 0 });
    });

    const row = (id, slug, parentId = null) => ({ id, slug, name: "Name", parentId });
    const faults = {
      "a cycle": [[row("1", "a", "2"), row("2", "b", "1")], /"b" \(id "2"\) is in a cycle/],
      "a missing parent": [[row("1", "a", "9")], /"a" \(id "1"\) has a missing parent "9"/],
      "a duplicate slug": [[row("1", "a"), row("2", "a")], /\(id "2"\) has a duplicate slug/],
      "a missing slug": [[row("1", "a"), row("2", null)], /\(id "2"\): slug/],
    };
    for (const [fault, [rows, message]] of Object.entries(faults)) {
      it(`are refused for ${fault}, naming the row`, async () => {
        const directory = await holding(rows);
        await expect(directory.tree()).rejects.toThrow(message);
        await expect(directory.page(EVERYTHING)).rejects.toThrow(message);
      });
    }
  });
}

describe("the file directory", () => {
  it("refuses a misspelt parentId rather than flatten the tree", async () => {
    const directory = await inFile([TENANTS[0], { id: 2, slug: "b", name: "B", parent_id: "t0" }]);
    await expect(directory.tree()).rejects.toThrow(/row 2 \(id 2\): .*spelled parentId/);
  });
});

describe("a table and a file of the same tenants", () => {
  it("give the same page for any request", async () => {
    const odd = await fc.sample(fc.string({ unit: "grapheme", minLength: 1 }), {
      seed: 6,
      numRuns: 40,
    });
    const tenants = [
      ...TENANTS,
      ...odd.map((name, at) => ({ id: `odd${at}`, slug: `é${at}`, name, parentId: null })),
    ];
    const [file, table] = [await inFile(tenants), await inTable(tenants)];
    const piece = fc.tuple(fc.constantFrom(...tenants), fc.nat(6), fc.nat(4))
      .map(([{ name }, from, length]) => [...name.normalize("NFD")].splice(from, length).join(""));
    const request = fc.record({
      search: fc.array(piece, { maxLength: 2 }).map((pieces) => pieces.join(" ")),
      ids: fc.option(fc.subarray(tenants).map((some) => new Set(some.map(({ id }) => id)))),
      sort: fc.constantFrom("name", "slug"),
      direction: fc.constantFrom("asc", "desc"),
      after: fc.option(fc.constantFrom(...(await file.page(EVERYTHING)).rows), { freq: 2 }),
      limit: fc.integer({ min: 1, max: 60 }),
    });
    await fc.assert(
      fc.asyncProperty(request, async (request) => {
        expect(await table.page(request)).toEqual(await file.page(request));
      }),
      { seed: 6, numRuns: 80, examples: [[EVERYTHING]] },
    );
  });
});

describe("the table directory", () => {
  it("keeps one snapshot until the rows change, and shows a move within its lifetime", async () => {
    const directory = await inTable(TENANTS);
    const first = await directory.tree();
    clock += SNAPSHOT_MS;
    expect(await directory.tree()).toBe(first);

    await sql`update tenants set parent_id = 't2' where id = 't4'`;
    expect(await directory.tree()).toBe(first);
    clock += SNAPSHOT_MS;
    expect((await directory.tree()).subtree(["t2"]).has("t4")).toBe(true);
  });

  it("fails rather than keep an old tree, and recovers at once", async () => {
    const directory = await inTable(TENANTS);
    const first = await directory.tree();
    await sql`alter table tenants rename to gone`;
    clock += SNAPSHOT_MS;
    const error = await directory.tree().catch((error) => error);
    await sql`alter table gone rename to tenants`;
    expect(error).toMatchObject({ status: 503, message: expect.stringContaining("not exist") });
    expect(await directory.tree()).toBe(first);
  });

  it("reads a view with any names and numeric ids", async () => {
    await sql.unsafe(`create schema hr; create view hr."Org ""units""" as
      select * from (values (1, 'hq', '본사', null), (2, 'lab', '연구소', 1)) as v("No", code, "이름", up)`);
    const columns = { id: "No", slug: "code", name: "이름", parentId: "up" };
    const { rows } = await openTable({ table: 'hr.Org "units"', columns }).page(EVERYTHING);
    expect(rows[1].tenant).toEqual({ id: "2", slug: "lab", name: "연구소", parentId: "1" });
  });

  it("finds a table in the schema that a Prisma URL names", async () => {
    await sql.unsafe(`create schema "My App"; create table "My App".tenants as
      select 'a' as id, 'only' as slug, 'Only' as name, null::text as parent_id`);
    const prisma = new ReadOnlyPostgres(`${server.url}?schema=My%20App&pgbouncer=true`);
    const { all } = await openTable({}, prisma).tree().finally(() => prisma.close());
    await sql`drop schema "My App" cascade`;
    expect(all.map(({ slug }) => slug)).toEqual(["only"]);
  });

  it("cannot write", async () => {
    await expect(database.read((query) => query("delete from tenants"))).rejects
      .toThrow("read-only");
  });

  it("keeps the password out of its errors", async () => {
    const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    listener.close();
    for (const password of ["s3cret", "s3cret%", "s3cret/#"]) {
      const down = new ReadOnlyPostgres(`postgres://u:${password}@127.0.0.1:${listener.addr.port}`);
      const error = await openTable({}, down).tree().catch((error) => error);
      await down.close();
      expect(error.code).toBe("tenant_directory_unavailable");
      expect(error.message).not.toContain("s3cret");
    }
  });
});
