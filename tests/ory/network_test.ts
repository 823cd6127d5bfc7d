import { expect } from "@std/expect";
import { afterAll, beforeAll, beforeEach, describe, it } from "@std/testing/bdd";
import { loadSettings } from "@/lib/app/settings/settings.ts";
import { KratosAdmin } from "@/lib/ory/kratos_admin.ts";
import { failure } from "@/tests/contract/servers.ts";
import { startWorld, type World } from "../support/world.ts";

const KEY = "ory_pat_example";

describe("calls to Ory Network", () => {
  let world: World;
  let admin: KratosAdmin;
  beforeAll(async () => {
    world = await startWorld({ users: 3, env: { ORY_API_KEY: KEY } });
  });
  beforeEach(() => {
    admin = new KratosAdmin({ url: world.kratos.adminUrl, retryDelayMs: 1 });
    world.kratos.fault(null);
    world.kratos.calls.reset();
  });
  afterAll(() => world.stop());

  const limited = (seconds: number) =>
    new Response(null, { status: 429, headers: { "x-ratelimit-reset": String(seconds) } });

  /** Whether a scan's next page is still waiting, rather than read or failed, when it is aborted. */
  async function waitsUntilAborted() {
    const signal = AbortSignal.timeout(500);
    return await failure(admin.page(null, signal)) === signal.reason;
  }

  it("send the key to the admin API and Keto, never to the public API, and read lists strongly", async () => {
    const keys = new Set();
    const consistencies = new Set();
    world.kratos.fault(({ port, route, url, headers }) => {
      keys.add(`${port} ${headers.get("authorization")}`);
      if (route === "GET /admin/identities") consistencies.add(url.searchParams.get("consistency"));
    });
    world.keto.fault(({ port, headers }) =>
      void keys.add(`${port} ${headers.get("authorization")}`)
    );
    await world.sync();
    const json = { email: "new@example.com", joinedTenantSlugs: [world.tenants[1].slug] };
    const { status, body } = await world.api("/v1/admin/users", { json });
    expect(status).toBe(201);
    expect((await world.api(`/v1/admin/users/${body.id}/sessions`)).status).toBe(200);

    const withKey = ["admin", "read", "write"].map((port) => `${port} Bearer ${KEY}`);
    expect(keys).toEqual(new Set([...withKey, "public null"]));
    expect(consistencies).toEqual(new Set(["strong"]));
    expect(world.logs.join()).not.toContain(KEY);
  });

  it("name the setting when the key is refused, or cannot be sent", async () => {
    world.kratos.fault({ admin: 401 });
    expect((await failure(admin.count())).message).toContain("ORY_API_KEY");
    const env = { ...world.env, KETO_READ_URL: "https://user:password@keto.example" };
    expect(() => loadSettings(env)).toThrow(/ORY_API_KEY cannot be used/);
  });

  it("send a write again after a 429, which means that it was not carried out", async () => {
    world.kratos.fault(() => world.kratos.calls.count() === 1 ? limited(0) : null);
    await admin.create({ schema_id: "default", traits: { email: "again@example.com" } });
    expect(world.kratos.calls.count()).toBe(2);
  });

  it("fail a request at once when the limit resets late, while a scan waits", async () => {
    world.kratos.fault(() => limited(40));
    expect((await failure(admin.count())).details).toEqual({ retryAfterSeconds: 40 });
    expect(world.kratos.calls.count()).toBe(1);
    expect(await waitsUntilAborted()).toBe(true);
    expect(world.kratos.calls.count()).toBeLessThanOrEqual(2);
  });

  it("leave the last requests of a window to admins", async () => {
    const headers = {
      "x-ratelimit-remaining": "2",
      "x-ratelimit-reset": "40",
      link: 'rel="first"',
    };
    world.kratos.fault(() => Response.json([], { headers }));
    await admin.page(null);
    expect(await waitsUntilAborted()).toBe(true);
    expect(world.kratos.calls.count()).toBe(1);
    expect(await admin.getMany([world.admin.id])).toEqual([]);
  });
});
