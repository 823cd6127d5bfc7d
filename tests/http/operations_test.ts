import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { startWorld } from "@/tests/support/world.ts";

let world;
beforeAll(async () =>
  void (world = await startWorld({ users: 30, env: { METRICS_TOKEN: "scrape-me" } }))
);
afterAll(() => world.stop());

describe("the web hook", () => {
  const send = (init, secret = world.env.WEBHOOK_SECRET, app = world) =>
    app.api("/v1/hooks/kratos", {
      as: null,
      method: "POST",
      headers: { "X-Webhook-Secret": secret },
      ...init,
    });

  it("makes a self-service change searchable by the time Kratos has its answer", async () => {
    const { id } = world.addUser({ email: "self@x.example", name: "옛이름" });
    await world.kratos.changeSettings(id, { name: "스스로" });
    expect((await world.list({ search: "스스로" })).items[0].id).toBe(id);
  });

  it("comes to Kratos's last word under repeats, reordering and concurrent changes", async () => {
    const identity = world.addUser({ email: "busy@x.example" });
    await Promise.all(Array.from({ length: 12 }, async (_, turn) => {
      await new Promise((resolve) => setTimeout(resolve, turn % 4));
      world.kratos.put({ ...identity, traits: { email: "busy@x.example", name: `이름${turn}` } });
      await send({ json: { identity_id: identity.id.toUpperCase() } });
    }));
    const page = await world.list({ search: "busy@" });
    expect(page.items.map(({ name }) => name)).toEqual([world.kratos.get(identity.id).traits.name]);
    expect(page.mirrorStatus).toBe("ready");

    world.kratos.remove(identity.id);
    for (const _ of [1, 2]) {
      expect((await send({ json: { identity_id: identity.id } })).status).toBe(200);
    }
    expect((await world.list({ search: "busy@" })).total).toBe(0);
  });

  it("needs the secret, and is shut when none is set", async () => {
    const json = { identity_id: world.admin.id };
    expect((await send({ json }, "wrong")).status).toBe(401);
    expect((await send({ json }, "", await world.startApp({ WEBHOOK_SECRET: "" }))).status).toBe(
      401,
    );
  });

  it("names what is wrong with a body", async () => {
    const errorOf = async (init) => (await send(init)).body.error;
    expect((await errorOf({ json: { identity_id: "state" } })).message).toContain("identity_id");
    expect((await errorOf({ body: "{" })).code).toBe("invalid_json");
    expect((await errorOf({ body: "[".repeat(40) + "]".repeat(40) })).message).toContain(
      "nested deeper",
    );
    expect((await errorOf({ body: " ".repeat(300_000) })).code).toBe("body_too_large");
  });
});

describe("operations", () => {
  it("show global admins the counts and recent syncs", async () => {
    world.addUser({ email: "unannounced@x.example" });
    const details = async (as) =>
      (await world.api("/v1/admin/mirror?details=true", { as })).body.details;
    const before = await details();
    expect(before.kratosCount - before.mirrorCount).toBe(1);
    await world.sync();
    expect((await details()).history.map(({ kind, created }) => [kind, created])).toEqual([[
      "reconcile",
      1,
    ], ["build", 31]]);
    expect(await details(world.addAdmin(world.tenant("soft").id).token)).toBeNull();
  });

  it("give metrics to the scrape token", async () => {
    await world.list();
    const scrape = (token) =>
      world.call("/metrics", { as: null, headers: { Authorization: `Bearer ${token}` } });
    const text = await (await scrape("scrape-me")).text();
    expect(text).toContain('roster_mirror_status{status="ready"} 1\n');
    expect(text).toMatch(
      /^roster_http_requests_total\{method="GET",route="\/v1\/admin\/users",status="200"\} \d+$/m,
    );
    expect((await (await scrape("guess")).json()).error.code).toBe("unauthenticated");
  });

  it("log JSON lines without what was searched for or found", async () => {
    world.logs.length = 0;
    await world.list({ search: "홍길동 gdhong" });
    expect(world.logs.map((line) => JSON.parse(line))).toEqual([{
      time: expect.any(String),
      level: "info",
      event: "request",
      method: "GET",
      route: "/v1/admin/users",
      status: 200,
      ms: expect.any(Number),
    }]);
  });

  it("answer an unknown API path in the error format", async () => {
    expect(await world.api("/v1/nothing")).toMatchObject({
      status: 404,
      body: { error: { code: "not_found" } },
    });
  });
});
