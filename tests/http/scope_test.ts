import { expect } from "@std/expect";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import { RateLimit } from "@/lib/access/rate_limit.ts";
import { startWorld } from "@/tests/support/world.ts";
import { makeTenants } from "@/tools/people/tenants.ts";

const USERS = "/v1/admin/users";

describe("access to the list", () => {
  let world;
  beforeAll(async () => void (world = await startWorld({ users: 600 })));
  afterEach(() => {
    world.keto.fault(null);
    world.kratos.fault(null);
  });
  afterAll(() => world.stop());

  const outcome = async (path, init, app = world) => {
    const { status, body } = await app.api(path, init);
    return [status, body.error?.code];
  };

  it("takes a session as a cookie, a token or a bearer", async () => {
    const { token } = world.admin;
    const ways = [{ Cookie: `ory_kratos_session=${token}` }, { "X-Session-Token": token }, {
      Authorization: `Bearer ${token}`,
    }];
    for (const headers of ways) {
      expect(await outcome(USERS, { as: null, headers })).toEqual([200, undefined]);
    }
  });

  it("is 401 without a session, and a redirect to sign-in for a page", async () => {
    expect(await outcome(USERS, { as: null })).toEqual([401, "unauthenticated"]);
    expect(await outcome(USERS, { as: "made-up" })).toEqual([401, "unauthenticated"]);
    const page = await world.call("/admin/users?search=a%2Bb", { as: null });
    expect(page.headers.get("location")).toBe(
      "/sign-in?return_to=%2Fadmin%2Fusers%3Fsearch%3Da%252Bb",
    );
  });

  it("is refused to a session that still owes its second factor", async () => {
    const { id } = world.kratos.put({ traits: { email: "two@x.example" } }, {
      totpSecret: "JBSWY3DPEHPK3PXP",
    });
    world.keto.grantGlobal(id);
    const as = world.kratos.sessionFor(id, { secondFactor: false });
    expect(await outcome(USERS, { as })).toEqual([401, "second_factor_required"]);
  });

  it("is 403 for a member who administers nothing", async () => {
    const { id, token } = world.addAdmin();
    world.keto.join(id, world.tenant("soft").id);
    expect(await outcome(USERS, { as: token })).toEqual([403, "forbidden"]);
  });

  it("fails closed when Keto or Kratos's public API is down", async () => {
    world.keto.fault({ read: 500 });
    expect(await outcome(USERS)).toEqual([503, "keto_unavailable"]);
    world.kratos.fault({ public: "drop" });
    expect(await outcome(USERS)).toEqual([503, "kratos_unavailable"]);
  });

  it("shows a tenant admin exactly the members of that subtree, of any kind", async () => {
    const { token } = world.addAdmin(world.tenant("soft").id);
    const members = (await world.listAll()).filter(({ tenants }) =>
      tenants.some(({ slug }) => slug.startsWith("soft"))
    );
    expect(members.some(({ primaryTenant }) => !primaryTenant.slug.startsWith("soft"))).toBe(true);
    expect(await world.listAll({}, token)).toEqual(members);
    expect(await world.list({ search: "zzzq" }, token)).toMatchObject({
      identityTotal: members.length,
      mirror: { observedCount: null, error: null },
    });
  });

  it("leaks no row, count or tenant, and ends a scroll whose grant is revoked", async () => {
    const soft = world.tenant("soft").id;
    const { id, token } = world.addAdmin(soft);
    const stranger = (await world.listAll()).find(({ tenants }) =>
      tenants.length === 1 && tenants[0].slug.startsWith("construction")
    );
    for (const search of [stranger.email, stranger.id]) {
      expect((await world.list({ search })).total).toBe(1);
      expect(await world.list({ search }, token)).toMatchObject({ items: [], total: 0 });
    }
    const foreign = await world.api(`${USERS}?tenantSlug=construction`, { as: token });
    const unknown = await world.api(`${USERS}?tenantSlug=nowhere`, { as: token });
    expect([foreign.status, foreign.body]).toEqual([404, unknown.body]);

    const next = `${USERS}?limit=5&cursor=${(await world.list({ limit: "5" }, token)).nextCursor}`;
    expect(await outcome(next, { as: token })).toEqual([200, undefined]);
    world.keto.revokeTenant(id, soft);
    expect(await outcome(next, { as: token })).toEqual([403, "forbidden"]);
  });

  it("uses ADMIN_IDS without Keto, and only then", async () => {
    const { id, token } = world.addAdmin();
    const without = await world.startApp({ KETO_READ_URL: "", KETO_WRITE_URL: "", ADMIN_IDS: id });
    expect(await outcome(USERS, { as: token }, without)).toEqual([200, undefined]);
    expect(await outcome(USERS, {}, without)).toEqual([403, "forbidden"]);
    expect(await outcome(USERS, { as: token }, await world.startApp({ ADMIN_IDS: id }))).toEqual([
      403,
      "forbidden",
    ]);
  });
});

describe("an admin of 3 of 5,000 tenants", () => {
  it("gets full pages at two Keto calls each", async () => {
    const tenants = makeTenants(5000);
    await using world = await startWorld({ tenants, users: 6000 });
    const { token } = world.addAdmin(...tenants.slice(-3).map(({ id }) => id));
    world.keto.calls.reset();
    const page = await world.list({ limit: "20" }, token);
    expect([page.items.length, world.keto.calls.count()]).toEqual([20, 2]);
    expect(await world.listAll({ limit: "20" }, token)).toHaveLength(page.identityTotal);
  });
});

describe("the rate limit", () => {
  it("counts each admin apart, and starts afresh each minute", () => {
    const limit = new RateLimit(2, "reads");
    for (const admin of ["a", "a", "b"]) limit.spend(admin, 0);
    expect(() => limit.spend("a", 15_000)).toThrow("over 2 reads a minute; retry in 45 s");
    expect(() => limit.spend("a", 60_000)).not.toThrow();
  });
});
