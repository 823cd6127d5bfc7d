import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { globalScope } from "@/lib/access/scope.ts";
import { listQuerySchema } from "@/lib/users/read/list_query.ts";
import { eventually } from "@/tests/support/eventually.ts";
import { holdRequest, isScanPage } from "@/tests/support/hold.ts";
import { startWorld } from "@/tests/support/world.ts";

const everyone = listQuerySchema.parse({});
const adminScope = async (world) => globalScope(await world.services.tenants.tree());

describe("the Kratos fallback", () => {
  it("gives the mirror's rows, totals and cursors, so that a scroll goes on across the switch", async () => {
    await using world = await startWorld({ users: 900 });
    const { token } = world.addAdmin(world.tenant("soft").id);
    await world.sync();
    const queries = [{}, { sort: "name", search: "ㄱ" }, {
      sort: "email",
      direction: "desc",
      status: "active",
    }];
    const secondPages = () =>
      Promise.all([undefined, token].flatMap((as) =>
        queries.map(async (query) => {
          const { nextCursor: cursor } = await world.list({ ...query, limit: "20" }, as);
          const { source, items, nextCursor, total, identityTotal } = await world.list({
            ...query,
            cursor,
          }, as);
          return { source, cursor, items, nextCursor, total, identityTotal };
        })
      ));
    const mirrored = await secondPages();
    expect(mirrored.map(({ source }) => source)).not.toContain("kratos");

    await world.redis.kill();
    world.kratos.calls.reset();
    expect(await secondPages()).toEqual(mirrored.map((page) => ({ ...page, source: "kratos" })));
    // One count and two pages, for all twelve requests.
    expect(world.kratos.calls.count("GET /admin/identities")).toBe(3);
  });

  it("runs one scan at a time, however many writes and requests arrive", async () => {
    await using world = await startWorld({ users: 20, sync: false });
    const hold = holdRequest(world.kratos, isScanPage);
    const pages = [world.services.users.list(everyone, await adminScope(world))];
    await hold.reached;
    world.kratos.calls.reset();
    for (let turn = 0; turn < 5; turn++) {
      await world.services.mirror.writes.follow(world.addUser({ email: `${turn}@x.example` }).id);
      pages.push(world.services.users.list(everyone, await adminScope(world)));
    }
    await world.services.mirror.control.read();
    expect(world.kratos.calls.count("GET /admin/identities")).toBe(0);
    hold.release();
    expect((await Promise.all(pages)).map(({ total }) => total)).toEqual([26, 26, 26, 26, 26, 26]);
    expect(world.kratos.calls.count("GET /admin/identities")).toBe(2);
  });

  it("takes over from a Redis that hangs", async () => {
    await using world = await startWorld({ users: 20 });
    const impatient = await world.startApp({ REDIS_TIMEOUT_MS: "300" });
    await eventually(async () => expect((await impatient.list()).source).toBe("mirror"));
    Deno.kill(world.redis.pid, "SIGSTOP");
    expect(await impatient.list()).toMatchObject({
      mirrorStatus: "unavailable",
      source: "kratos",
      total: 21,
    });
    Deno.kill(world.redis.pid, "SIGCONT");
    await eventually(async () => expect((await impatient.list()).source).toBe("mirror"));
  });

  it("is an error, never a short list, past its size or when Kratos fails mid-scan", async () => {
    await using world = await startWorld({ users: 600, sync: false });
    const small = await world.startApp({ FALLBACK_MAX_USERS: "600" });
    const tooMany = await small.api("/v1/admin/users");
    expect([tooMany.status, tooMany.body.error.code]).toEqual([503, "identity_mirror_unavailable"]);
    expect(tooMany.body.error.message).toContain("FALLBACK_MAX_USERS");

    await world.redis.kill();
    world.kratos.fault(({ url }) => url.searchParams.has("page_token") ? 500 : null);
    const broken = await world.api("/v1/admin/users");
    expect([broken.status, broken.body.error.code]).toEqual([503, "identity_mirror_unavailable"]);
  });

  it("lets the app start with Redis and Kratos down, and recover unaided", async () => {
    await using world = await startWorld({ users: 20, sync: false });
    await world.redis.kill();
    world.kratos.fault({ admin: "drop" });
    const app = await world.startApp();
    app.services.mirror.syncer.watch({ atOnce: true });
    expect((await app.api("/healthz")).status).toBe(200);
    expect((await app.api("/readyz")).body).toMatchObject({
      ready: false,
      checks: { users: false },
    });

    await world.redis.restart();
    await eventually(async () =>
      expect((await app.api("/v1/admin/mirror")).body.mirror.error).toContain("Kratos")
    );
    world.kratos.fault(null);
    await eventually(async () =>
      expect(await app.list()).toMatchObject({ mirrorStatus: "ready", total: 21 })
    );
    expect((await app.api("/readyz")).status).toBe(200);
  });
});
