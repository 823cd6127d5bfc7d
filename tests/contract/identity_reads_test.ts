import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { KratosAdmin } from "@/lib/ory/kratos_admin.ts";
import { connect, failure, raw } from "./servers.ts";

describe("reading identities", () => {
  let ory, list, countBefore, ids;
  beforeAll(async () => {
    ory = await connect();
    list = `${ory.adminUrl}/admin/identities`;
    countBefore = await ory.admin.count();
    const results = await ory.admin.createMany(Array.from({ length: 510 }, () => ory.body()));
    ids = results.map(({ id }) => id).sort();
  });
  afterAll(() => ory.close());

  it("counts every identity", async () => {
    expect(await ory.admin.count()).toBe(countBefore + 510);
  });

  it("scans everyone once, in id order, 500 at a time", async () => {
    let page = await ory.admin.page(null);
    expect(page.identities).toHaveLength(500);
    const seen = page.identities.map(({ id }) => id);
    while (page.next) {
      page = await ory.admin.page(page.next);
      seen.push(...page.identities.map(({ id }) => id));
    }
    expect(seen).toEqual([...new Set(seen)].sort());
    expect(seen).toHaveLength(countBefore + 510);
    expect(new Set(ids).isSubsetOf(new Set(seen))).toBe(true);
  });

  it("continues after an id that nobody has", async () => {
    const page = await ory.admin.page("ffffffff-ffff-ffff-ffff-ffffffffffff");
    expect(page).toEqual({ identities: [], unreadable: [], next: null });
  });

  it("gets any number of identities by id, and nobody for no ids", async () => {
    const found = await ory.admin.getMany([...ids, ids[0], crypto.randomUUID(), "not-an-id"]);
    expect(found.map(({ id }) => id)).toEqual(ids);
    expect(await ory.admin.getMany([])).toEqual([]);
  });

  it("gets one identity with its addresses and kinds of credential, but no secret", async () => {
    const { id, traits } = await ory.user({ name: "홍길동" }, {
      metadata_admin: { status: "active" },
    });
    const identity = await ory.admin.get(id);
    expect(identity).toMatchObject({
      state: "active",
      traits,
      metadata_public: null,
      metadata_admin: { status: "active" },
      verifiable_addresses: [{ value: traits.email, via: "email", verified: false }],
      recovery_addresses: [{ value: traits.email, via: "email" }],
    });
    expect(identity.credentials).toEqual({ password: { identifiers: [traits.email] } });
    expect(identity.created_at).toMatch(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{0,5}[1-9])?Z$/);
    expect(await ory.admin.get(crypto.randomUUID())).toBeNull();
  });

  it("finds whole identifiers in any case, while traits stay as typed", async () => {
    const loginId = `Contract-${crypto.randomUUID()}`;
    const { id } = await ory.admin.create(ory.body({ login_id: loginId }));
    const found = await ory.admin.findByIdentifier(` ${loginId.toUpperCase()} `);
    expect(found).toMatchObject([{ id, traits: { login_id: loginId } }]);
    expect(found[0].credentials.password.identifiers).toContain(loginId.toLowerCase());
    expect(await ory.admin.findByIdentifier(loginId.slice(0, -1))).toEqual([]);
    expect(await ory.admin.findByIdentifier("")).toEqual([]);
  });

  it("gives pages of 250 by default and up to 500, or more on v1, without credentials or a total", async () => {
    const page = await raw("GET", list);
    expect(page.body).toHaveLength(250);
    expect(page.body[0].credentials).toBeUndefined();
    expect(page.headers.get("x-total-count")).toBeNull();
    expect(page.headers.get("link")).toContain(`page_token=${page.body[249].id}>; rel="next"`);
    expect((await raw("GET", `${list}?page_size=505`)).body).toHaveLength(ory.isV1 ? 505 : 500);
  });

  it("pages even a list of ids", async () => {
    const query = ids.slice(0, 3).map((id) => `ids=${id}`).join("&");
    expect((await raw("GET", `${list}?page_size=2&${query}`)).body).toHaveLength(2);
  });

  it("refuses a bad token, deep legacy paging and, after v1, two filters at once", async () => {
    const statusOf = async (query) => (await raw("GET", `${list}?${query}`)).status;
    expect(await statusOf("page_token=x")).toBe(400);
    expect(await statusOf("page=9&per_page=250")).toBe(400);
    expect(await statusOf(`ids=${ids[0]}&credentials_identifier=x`)).toBe(ory.isV1 ? 200 : 400);
  });

  it("is ready on the admin port, and says when it is given the public one", async () => {
    await ory.admin.ping();
    const error = await failure(new KratosAdmin({ url: ory.publicUrl }).ping());
    expect(error.message).toMatch(/HTTP 404.*right port/);
    expect((await failure(new KratosAdmin({ url: ory.publicUrl }).count())).message).toMatch(
      /HTTP 307.*right port/,
    );
  });

  it("serves the identity schema", async () => {
    const { schema } = (await ory.kratos.schemas()).find(({ id }) => id === "default");
    expect(schema.properties.traits.properties.email.title).toBe("Email");
  });
});
