import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { orgContextSchema } from "@/lib/tenants/org_context.ts";
import { startWorld, type World } from "../support/world.ts";

let world: World;
let builder: string;
beforeAll(async () => {
  world = await startWorld({ users: 1300 });
  builder = world.addAdmin(world.tenant("construction").id).token;
  await world.sync();
});
afterAll(() => world.stop());

async function allTenants(query: string, as?: string) {
  const items = [];
  for (let cursor = ""; cursor !== null;) {
    const { body } = await world.api(`/v1/admin/tenants?limit=25&${query}&cursor=${cursor}`, {
      as,
    });
    items.push(...body.items);
    cursor = body.nextCursor;
  }
  return items;
}

/**
 * Runs `act`, and gives the names of the methods that it called on the mirror's source. What
 * `intercept` returns for a call replaces the source's answer.
 */
async function withSource(act, intercept = (_call, _method) => {}) {
  const { mirror } = world.services;
  const original = mirror.source;
  const calls = [];
  mirror.source = (name) => {
    const source = original.call(mirror, name);
    const watched = (method) => (...args) =>
      intercept(calls.push(method), method) ?? source[method](...args);
    return {
      page: watched("page"),
      count: watched("count"),
      countMembers: watched("countMembers"),
    };
  };
  await act().finally(() => mirror.source = original);
  return calls;
}

describe("the tenant list", () => {
  it("counts what the user lists that it links to total", async () => {
    const tenants = await allTenants("");
    expect(tenants).toHaveLength(world.tenants.length);
    for (const { slug, memberCount, subtreeMemberCount } of tenants) {
      const own = await world.list({ tenantSlug: slug, limit: "1" });
      const all = await world.list({ tenantSlug: slug, limit: "1", includeDescendants: "true" });
      expect([slug, memberCount, subtreeMemberCount]).toEqual([slug, own.total, all.total]);
    }
  });

  it("counts a page in one batch", async () => {
    expect(await withSource(() => world.api("/v1/admin/tenants"))).toEqual(["countMembers"]);
  });

  it("narrows to the tenants under a role, for the pickers of forms", async () => {
    const { id, token } = world.addAdmin(world.tenant("construction").id);
    world.keto.grantTenant(id, world.tenant("soft").id, "viewer");
    const slugs = async (query) => (await allTenants(query, token)).map(({ slug }) => slug);
    expect(await slugs("sort=slug&roots=true")).toEqual(["construction", "soft"]);
    expect(await slugs("role=admin&search=soft")).toEqual([]);
    expect(await allTenants("role=admin", token)).toEqual(await allTenants("", builder));
  });

  it("shows a tenant admin their subtree, and nothing above or beside it", async () => {
    const tree = await world.services.tenants.tree();
    const tenants = await allTenants("sort=slug", builder);
    expect(new Set(tenants.map(({ id }) => id)))
      .toEqual(tree.subtree([world.tenant("construction").id]));
    expect(await allTenants("roots=true", builder))
      .toMatchObject([{ slug: "construction", parentId: null, path: [] }]);
    expect(await allTenants("search=soft", builder)).toEqual([]);
    expect((await world.api("/v1/admin/tenants?parentSlug=gaon", { as: builder })).status).toBe(
      404,
    );
  });

  it("refuses the cursor of another query", async () => {
    const { nextCursor } = (await world.api("/v1/admin/tenants?limit=1")).body;
    const { body } = await world.api(`/v1/admin/tenants?sort=slug&cursor=${nextCursor}`);
    expect(body.error.code).toBe("invalid_cursor");
  });
});

describe("org-context", () => {
  const path = (slug: string) => `/v1/admin/org-context?tenantSlug=${slug}`;
  const statusWith = async (etag, app = world) =>
    (await app.api(path("soft"), { headers: { "If-None-Match": etag } })).status;

  it("holds the subtree, parents first, and the list's users once each", async () => {
    const { body } = await world.api(path("gaon"));
    const listed = await world.listAll({
      tenantSlug: "gaon",
      includeDescendants: "true",
      sort: "name",
    });
    expect(orgContextSchema.parse(body).mirrorStatus).toBe("ready");
    expect(body.members.map(({ id }) => id)).toEqual(listed.map(({ id }) => id));
    expect(body.memberCount).toBeGreaterThan(1000);
    const seen = new Set([null]);
    for (const { id, parentId } of body.tenants) expect(seen.add(id).has(parentId)).toBe(true);
    expect((await world.api("/v1/admin/org-context")).body).toEqual(body);
  });

  it("gives titles, and no position outside the subtree", async () => {
    const [inside, outside] = [world.tenant("construction").id, world.tenant("soft").id];
    const appointments = [{ tenant_id: inside, title: "자문" }, {
      tenant_id: outside,
      title: "팀장",
    }];
    const user = world.addUser({ email: "two@a.example" }, {
      metadata_public: { tenant_id: outside, appointments },
    });
    await world.sync();
    const { body } = await world.api(path("construction"), { as: builder });
    expect(body.tenants[0]).toMatchObject({ id: inside, parentId: null });
    expect(body.members.find(({ id }) => id === user.id).positions)
      .toEqual([{ tenantId: inside, primary: false, titles: ["자문"] }]);
  });

  it("answers alike for a tenant out of scope and an unknown one", async () => {
    const hidden = await world.api(path("soft"), { as: builder });
    expect(hidden.status).toBe(404);
    expect((await world.api(path("nowhere"), { as: builder })).body).toEqual(hidden.body);
  });

  it("answers 304 until something in the subtree changes", async () => {
    const etag = (await world.api(path("soft"))).headers.get("etag");
    world.addUser({ email: "elsewhere@a.example" });
    await world.sync();
    expect(await statusWith(`"x", ${etag}`)).toBe(304);
    world.keto.join(world.admin.id, world.tenant("soft").id);
    await world.sync();
    expect(await statusWith(etag)).toBe(200);
  });

  it("tags a subtree of over 20,000 members without reading them", async () => {
    const huge = (_call, method) => method === "count" ? { total: 20_001, exact: true } : undefined;
    let etag;
    await withSource(async () => etag = (await world.api(path("soft"))).headers.get("etag"), huge);
    const calls = await withSource(async () => expect(await statusWith(etag)).toBe(304), huge);
    expect(calls).toEqual(["count"]);
    await world.services.mirror.writes.follow(world.addUser({ email: "one.more@a.example" }).id);
    await withSource(async () => expect(await statusWith(etag)).toBe(200), huge);
  });

  it("has the same members and a working ETag while Kratos stands in", async () => {
    const app = await world.startApp({ REDIS_PREFIX: "{empty}:" });
    const { body, headers } = await app.api(path("soft"));
    expect(body).toMatchObject({ source: "kratos", mirrorStatus: "empty" });
    expect(body.members).toEqual((await world.api(path("soft"))).body.members);
    expect(await statusWith(headers.get("etag"), app)).toBe(304);
  });

  it("cuts the connection if it breaks midway", async () => {
    const calls = await withSource(() => world.api(path("gaon")));
    await withSource(
      () => expect(world.call(path("gaon")).then((reply) => reply.text())).rejects.toThrow(),
      (call) => {
        if (call === calls.length) throw new Error("the last batch is lost, as this test wants");
      },
    );
  });
});
