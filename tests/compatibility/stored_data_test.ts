import { gunzipSync } from "node:zlib";
import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { startWorld } from "@/tests/support/world.ts";
import { fixture, fixtureJson, fixtureText } from "./release.ts";

const { tenants, accounts, identities, tuples } = fixtureJson("stored.json");
const config = fixtureJson("config.json");

/** Requests with the release's replies and audit records, less messages, times and new ids. */
function exchanges(name) {
  const anyCursor = (key, value) => key === "nextCursor" && value ? expect.any(String) : value;
  return fixtureText(name).trim().split("\n").map((line) => JSON.parse(line, anyCursor));
}

const withoutByteOrderMark = (text) => text.replace(/^\ufeff/, "");

describe("an installation of the first release", () => {
  let world, app, tokens;
  beforeAll(async () => {
    world = await startWorld({ tenants, config, sync: false });
    world.kratos.remove(world.admin.id);
    world.keto.revokeGlobal(world.admin.id);
    for (const identity of identities) world.kratos.put({ verifiable_addresses: [], ...identity });
    for (const tuple of tuples) {
      const init = { method: "PUT", body: JSON.stringify(tuple) };
      await (await fetch(`${world.keto.writeUrl}/admin/relation-tuples`, init)).text();
    }
    Deno.writeFileSync(`${world.redis.dir}/dump.rdb`, gunzipSync(fixture("dump.rdb.gz")));
    await world.redis.restart();
    app = await world.startApp();
    const { global, lab } = accounts;
    tokens = { global: world.kratos.sessionFor(global), lab: world.kratos.sessionFor(lab) };
  });
  afterAll(() => world.stop());

  async function replay(name) {
    for (const { request, as = "global", json, body, ...expected } of exchanges(name)) {
      const [method, path] = request.split(" ");
      const logged = world.logs.length;
      const answer = await app.api(path, {
        method,
        as: tokens[as] ?? null,
        json,
        ...body && { body },
      });
      const audit = world.logs.slice(logged).map((line) => JSON.parse(line))
        .filter(({ event }) => event === "audit");
      expect({ request, status: answer.status, reply: answer.body, audit })
        .toMatchObject({ request, ...expected });
    }
  }

  /** Holds each line to the release's, which new columns may only follow. */
  async function expectReleasedExport(from, as, edit = (line) => line) {
    const lines = (text) => withoutByteOrderMark(text).trim().split("\r\n").map(edit).sort();
    const released = lines(fixtureText("export.csv"));
    const current = lines(await (await from.call("/v1/admin/users/export", { as })).text());
    expect(current.map((line, at) => line.slice(0, released[at]?.length))).toEqual(released);
  }

  it("answers from its stored Redis data and cursors, before any sync", async () => {
    await replay("reads.jsonl");
    await expectReleasedExport(app, tokens.global);
  });

  it("answers the same after a sync", async () => {
    await app.sync();
    expect((await app.list({}, tokens.global)).mirrorStatus).toBe("ready");
    await replay("reads.jsonl");
  });

  it("finds nothing to change in its own export", async () => {
    const init = { method: "POST", as: tokens.global, body: fixture("export.csv") };
    const { body } = await app.api("/v1/admin/users/import", init);
    expect(body).toMatchObject({ created: 0, updated: 0, unchanged: 6, failed: 0 });
  });

  it("restores that export into another Kratos", async () => {
    await using other = await startWorld({ tenants, config });
    const init = { method: "POST", body: fixture("export.csv") };
    const { body } = await other.api("/v1/admin/users/import", init);
    expect(body).toMatchObject({ created: 5, unchanged: 1, failed: 0 });
    const fromEmailToFloor = (line) => line.split(",").slice(1, 11).join();
    await expectReleasedExport(other, other.admin.token, fromEmailToFloor);
  });

  it("gets the release's replies, error codes and audit records for its writes", async () => {
    await replay("writes.jsonl");
  });
});
