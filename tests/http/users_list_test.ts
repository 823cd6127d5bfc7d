import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { redisCalls } from "@/tests/support/redis_calls.ts";
import { startWorld } from "@/tests/support/world.ts";

const ORDERS = ["createdAt", "name", "email"].flatMap((sort) =>
  ["asc", "desc"].map((direction) => ({ sort, direction }))
);
const ids = (items) => items.map(({ id }) => id);

describe("the users list of 5,001 users", () => {
  let world;
  const LAST_ID = "ffffffff-ffff-4fff-bfff-ffffffffffff";
  beforeAll(async () => {
    world = await startWorld({ users: 4999, sync: false, env: { PAGE_CACHE_SECONDS: "0" } });
    world.addUser({ email: "last@zz.example", name: "끝사람" }, {
      id: LAST_ID,
      created_at: "2020-01-01T00:00:00Z",
    });
    await world.sync();
  });
  afterAll(() => world.stop());

  // Written apart from the product's folding, and good for the made-up people only.
  const plain = (text) =>
    text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").normalize("NFC")
      .toLowerCase().replaceAll("đ", "d").replaceAll("ł", "l").replaceAll("ø", "o");
  const micros = (time) => time.replace(/(\.\d+)?Z/, (_, part = ".") => part.padEnd(7, "0"));

  for (const order of ORDERS) {
    it(`equals Kratos's identities by ${order.sort} ${order.direction}`, async () => {
      const items = await world.listAll(order);
      const facts = (
        { id, traits, created_at },
      ) => [id, traits.email, traits.phone ?? null, created_at];
      expect(items.map(({ id, email, phone, createdAt }) => [id, email, phone, createdAt]).sort())
        .toEqual(world.kratos.identities().map(facts).sort());

      const keys = items.map((item) =>
        `${
          order.sort === "createdAt" ? micros(item.createdAt) : plain(item[order.sort])
        }\0${item.id}`
      );
      expect(keys).toEqual(order.direction === "asc" ? keys.toSorted() : keys.toSorted().reverse());
    });
  }

  it("finds the last user in Kratos's order without reading the mirror through", async () => {
    world.kratos.calls.reset();
    let page;
    const { calls, bytesOut } = await redisCalls(world.raw, async () => {
      page = await world.list({ search: "끝사람" });
    });
    expect(ids(page.items)).toEqual([LAST_ID]);
    expect(page).toMatchObject({
      total: 1,
      totalExact: true,
      identityTotal: 5001,
      nextCursor: null,
    });
    expect([calls.scan, calls.keys, calls.hscan]).toEqual([undefined, undefined, undefined]);
    expect(Object.values(calls).reduce((sum, count) => sum + count)).toBeLessThan(300);
    expect(bytesOut).toBeLessThan(3000);
    expect(world.kratos.calls.count(/admin/)).toBe(0);
  });

  it("narrows by the end of a long term as well as its start", async () => {
    const search = "@gaon-global.example.kr";
    const { calls } = await redisCalls(world.raw, () => world.list({ search }));
    expect((await world.list({ search: search.slice(0, -3) })).total).toBeGreaterThan(500);
    expect(calls.bitpos ?? 0).toBeLessThan(300);
  });

  it("estimates a total only past 5,000 candidates", async () => {
    expect(await world.list({ search: "example" })).toMatchObject({
      total: 5001,
      totalExact: false,
    });
    expect(await world.list()).toMatchObject({ total: 5001, totalExact: true });
    const active = await world.list({ search: "example", status: "active" });
    expect(active).toMatchObject({
      total: (await world.list({ status: "active" })).total,
      totalExact: true,
    });
  });

  it("makes no more tenant or Keto calls for 50 rows than for 5", async () => {
    const { token } = world.addAdmin(world.tenant("soft").id, world.tenant("construction").id);
    const { tenants } = world.services;
    const tree = tenants.tree.bind(tenants);
    const costOf = async (limit) => {
      let lookups = 0;
      tenants.tree = () => (lookups++, tree());
      world.keto.calls.reset();
      expect((await world.list({ limit }, token)).items).toHaveLength(Number(limit));
      return [lookups, world.keto.calls.count()];
    };
    expect([await costOf("5"), await costOf("50")]).toEqual([[1, 2], [1, 2]]);
    tenants.tree = tree;
  });

  const badParameters = [
    ["limit", "0"],
    ["limit", "201"],
    ["limit", "1e2"],
    ["limit", "9".repeat(400)],
    ["sort", "phone"],
    ["direction", "up"],
    ["status", "gone"],
    ["includeDescendants", "yes"],
    ["search", "가".repeat(201)],
  ];
  for (const [name, value] of badParameters) {
    it(`refuses ${name}=${value.slice(0, 8)} by name`, async () => {
      const { status, body } = await world.api(`/v1/admin/users?${name}=${value}`);
      expect(status).toBe(400);
      expect(body.error.code).toBe("invalid_parameter");
      expect(body.error.message).toContain(name);
    });
  }

  it("takes a search of 200 characters, in one term or a hundred", async () => {
    const terms = Array.from({ length: 100 }, (_, at) => String.fromCharCode(0xac00 + at * 97));
    for (const search of ["뷁".repeat(200), terms.join(" "), "😀".repeat(200)]) {
      expect((await world.list({ search })).total).toBe(0);
    }
  });

  it("refuses a cursor that is damaged or from another query, but not one with another limit", async () => {
    const { nextCursor } = await world.list({ sort: "name" });
    const tampered = nextCursor.slice(0, 5) + (nextCursor[5] === "A" ? "B" : "A") +
      nextCursor.slice(6);
    for (
      const rest of [
        "sort=name&cursor=x",
        `sort=name&cursor=${tampered}`,
        `cursor=${nextCursor}`,
        `sort=name&search=a&cursor=${nextCursor}`,
      ]
    ) {
      const { status, body } = await world.api(`/v1/admin/users?${rest}`);
      expect([status, body.error.code]).toEqual([400, "invalid_cursor"]);
    }
    expect((await world.list({ sort: "name", cursor: nextCursor, limit: "7" })).items).toHaveLength(
      7,
    );
  });
});

describe("the users list, in cases from the field", () => {
  let world;
  const found = async (search, params = {}) =>
    (await world.listAll({ search, ...params })).map(({ email }) => email.split("@")[0]).sort();
  beforeAll(async () => {
    world = await startWorld({ sync: false });
    const people = {
      "minjun+hr": "A",
      minjunhr: "B",
      kim_a: "C",
      kimxa: "D",
      min: "김민",
      minjun1: "김민준",
      minjun2: "박민준",
      nam: "남궁\u3000서연",
      hana: "이하나",
      nfc: "한지우",
      nfd: "한지우".normalize("NFD"),
      lan: "Nguyễn Lan",
      olga: "Ольга Ким",
    };
    for (const [local, name] of Object.entries(people)) {
      world.addUser({ email: `${local}@x.example`, name });
    }
    world.addUser({ email: "phone@x.example", name: "한지", phone: "+821055550142" });
    await world.sync();
  });
  afterAll(() => world.stop());

  const cases = [
    [["minjun+hr"], ["minjun+hr"]],
    [["kim_a"], ["kim_a"]],
    [["%", "*", "[", "\\"], []],
    [["민준"], ["minjun1", "minjun2"]],
    [["남궁서연", "남궁 서연", "서연"], ["nam"]],
    [["이", "잏", "이하", "이한"], ["hana"]],
    [["한지우", "한지우".normalize("NFD")], ["nfc", "nfd"]],
    [["nguyen"], ["lan"]],
    [["ольга"], ["olga"]],
    [["010-5555-0142", "+82 10 5555 0142", "0142"], ["phone"]],
  ];
  for (const [searches, expected] of cases) {
    it(`answers ${searches.join(", ")} rightly`, async () => {
      for (const search of searches) expect(await found(search)).toEqual(expected);
    });
  }

  it("sorts both Unicode forms of a name together", async () => {
    const { items } = await world.list({ sort: "name", direction: "desc", limit: "3" });
    expect(items.map(({ name }) => name.normalize("NFC"))).toEqual(["한지우", "한지우", "한지"]);
  });

  it("lists identities with missing or oddly typed fields", async () => {
    const odd = [null, [], { email: 7, name: ["x"], phone: {} }, {
      name: { first: null },
      login_id: [[]],
    }]
      .map((traits) =>
        world.addUser(traits, {
          metadata_public: { tenant_id: {}, appointments: "x" },
          metadata_admin: 3,
        }).id
      );
    await world.sync();
    expect(ids(await world.listAll())).toEqual(expect.arrayContaining(odd));
  });

  it("counts a user with two tenants once, in the total and the list", async () => {
    const [company, team] = [world.tenant("soft"), world.tenant("soft-technology")];
    const staff = Array.from(
      { length: 10 },
      (_, at) =>
        world.addUser({ email: `staff${at}@x.example` }, {
          state: at < 7 ? "active" : "inactive",
          metadata_public: { tenant_id: company.id },
        }),
    );
    world.keto.join(staff[0].id, team.id);
    await world.sync();
    const page = await world.list({
      tenantSlug: "soft",
      includeDescendants: "true",
      status: "active",
      limit: "7",
    });
    expect([page.total, page.items.length, page.nextCursor]).toEqual([7, 7, null]);
    const { primaryTenant, tenants } = page.items.find(({ id }) => id === staff[0].id);
    expect([primaryTenant.slug, tenants.map(({ slug }) => slug)]).toEqual(["soft", [
      "soft",
      "soft-technology",
    ]]);
  });

  it("gives each of 500 tied users once while others come and go", async () => {
    const add = (local) =>
      world.addUser({ email: `${local}@tie.example`, name: "박동률" }, {
        created_at: "2024-05-05T00:00:00Z",
      }).id;
    const tied = Array.from({ length: 500 }, () => add("same"));
    await world.sync();
    for (const order of ORDERS) {
      const seen = [];
      let passing = add("same");
      for (let cursor = ""; cursor !== null;) {
        const page = await world.list({ ...order, search: "박동률", limit: "90", cursor });
        seen.push(...ids(page.items));
        cursor = page.nextCursor;
        world.kratos.remove(passing);
        await world.services.mirror.writes.repair([passing, passing = add("same")]);
      }
      expect(seen.filter((id) => tied.includes(id)).sort()).toEqual(tied.toSorted());
    }
  });
});
