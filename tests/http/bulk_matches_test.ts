import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { globalScope } from "@/lib/access/scope.ts";
import { Snapshot } from "@/lib/users/read/fallback.ts";
import { listQuerySchema } from "@/lib/users/read/list_query.ts";
import { MAX_MATCHES, readMatches } from "@/lib/users/read/matches.ts";
import { type Managing, startManaging, USERS } from "../support/managing.ts";

let world: Managing;
beforeAll(async () => void (world = await startManaging()));
afterAll(() => world.stop());

const SUSPEND = { action: "status", status: "suspended" };
const bulk = (json, as?) => world.api(`${USERS}/bulk`, { json, as });
const stateOf = ({ id }) => world.kratos.get(id).state;
const outcomes = ({ results }) =>
  Object.fromEntries(results.map(({ id, outcome, error }) => [id, error?.code ?? outcome]));

/** Users whom the search `name` finds, in the mirror too. */
async function team(name: string, slugs: string[]) {
  const users = slugs.map((slug) => world.member(slug, { department: name }));
  await world.sync();
  return users;
}

describe("a bulk action on a query", () => {
  it("acts on every match over several batches, and changes nothing when repeated", async () => {
    const [outsider] = await team("outside", ["soft"]);
    const users = await team("many", Array(105).fill("soft"));
    const request = { query: { search: "many", limit: 5 }, expectedTotal: 105, ...SUSPEND };
    const each = (outcome) => Object.fromEntries(users.map(({ id }) => [id, outcome]));
    expect(outcomes((await bulk(request)).body)).toEqual(each("done"));
    expect(outcomes((await bulk(request)).body)).toEqual(each("unchanged"));
    expect([users[104], outsider].map(stateOf)).toEqual(["inactive", "active"]);
  });

  it("writes nothing and gives the exact number if the total has changed", async () => {
    const users = await team("changed", ["soft", "soft", "soft"]);
    await world.edit(users[0].id, { status: "on_leave" });
    const query = { search: "changed", status: "active" };
    expect(await bulk({ query, expectedTotal: 3, ...SUSPEND }))
      .toMatchObject({ status: 409, body: { error: { code: "total_changed", total: 2 } } });
    expect(users.map(stateOf)).toEqual(["inactive", "active", "active"]);
    expect(world.audit().at(-1)).toMatchObject({ action: "users.bulk" });
  });

  it("leaves alone a user who stopped matching behind the mirror's back", async () => {
    const [enrolled, other] = await team("lagging", ["soft", "soft"]);
    world.kratos.put(enrolled, { totpSecret: "JBSWY3DPEHPK3PXP" });
    const query = { search: "lagging", secondFactor: false };
    const { body } = await bulk({ query, expectedTotal: 2, ...SUSPEND });
    expect(outcomes(body)).toEqual({ [enrolled.id]: "no_longer_matches", [other.id]: "done" });
    expect(stateOf(enrolled)).toBe("active");
    expect((await world.list({ search: "lagging", secondFactor: "true" })).total).toBe(1);
  });

  it("counts in Kratos while the mirror is stale, or refuses", async () => {
    await team("doubted", ["soft"]);
    world.member("soft", { department: "doubted" });
    await world.services.mirror.control.doubt("missed_write");
    const json = { query: { search: "doubted" }, expectedTotal: 1, ...SUSPEND };
    expect((await bulk(json)).body.error).toMatchObject({ code: "total_changed", total: 2 });
    const tooLarge = await world.startApp({ FALLBACK_MAX_USERS: "1" });
    expect((await tooLarge.api(`${USERS}/bulk`, { json })).status).toBe(503);
  });

  it("keeps to the scope, and applies roles user by user", async () => {
    const [own, peer, viewed, hidden, joined] = await team("roles", [
      "soft",
      "soft",
      "logistics",
      "gaon",
      "gaon",
    ]);
    const { id, token } = world.addStaff("helpdesk", world.tenant("soft").id);
    world.keto.grantTenant(id, world.tenant("logistics").id, "viewer");
    world.keto.grantGlobal(peer.id);
    world.keto.join(joined.id, world.tenant("soft").id);
    await world.sync();
    const request = { query: { search: "roles" }, expectedTotal: 4 };
    expect((await bulk({ ...request, ...SUSPEND }, token)).status).toBe(403);
    expect(outcomes((await bulk({ ...request, action: "end_sessions" }, token)).body)).toEqual({
      [own.id]: "done",
      [peer.id]: "user_outranks_you",
      [viewed.id]: "role_required",
      [joined.id]: "primary_tenant_out_of_scope",
    });
    const probe = await bulk({ ids: [hidden.id], ifMatches: {}, action: "end_sessions" }, token);
    expect(outcomes(probe.body)).toEqual({ [hidden.id]: "user_not_found" });
  });

  it("reports every user as failed if Kratos goes down, after one attempt", async () => {
    await team("outage", Array(101).fill("soft"));
    const sizes = new Set();
    world.kratos.fault(({ url }) => {
      const { length } = url.searchParams.getAll("ids");
      return length > 0 ? (sizes.add(length), 500) : null;
    });
    const { body } = await bulk({ query: { search: "outage" }, expectedTotal: 101, ...SUSPEND });
    world.kratos.fault(null);
    expect(body.results.map(({ error }) => error.status)).toEqual(Array(101).fill(503));
    expect([...sizes]).toEqual([100]);
  });

  it("names what is wrong with a request", async () => {
    const ids = [world.admin.id];
    for (
      const [targets, named] of [
        [{}, "ids or query"],
        [{ ids, query: {}, expectedTotal: 1 }, "query cannot"],
        [{ query: {} }, "expectedTotal"],
        [{ ids, expectedTotal: 1 }, "expectedTotal"],
        [{ query: { secondfactor: "false" }, expectedTotal: 1 }, "secondfactor"],
        [{ query: { verified: "no" }, expectedTotal: 1 }, "query.verified"],
        [{ query: { status: null }, expectedTotal: 1 }, "query.status"],
        [{ ids, ifMatches: { createdTo: "soon" } }, "ifMatches.createdTo"],
      ]
    ) {
      const { status, body } = await bulk({ ...targets, ...SUSPEND });
      expect([status, body.error.message]).toEqual([400, expect.stringContaining(named)]);
    }
  });
});

describe("the matches of a query", () => {
  it("are read whole up to the limit, and refused past it", async () => {
    const { services } = world;
    const user = (await services.schemas.load()).summarize(world.kratos.get(world.admin.id));
    const users = Array.from({ length: MAX_MATCHES + 1 }, (_, at) => (
      { ...user, id: crypto.randomUUID(), status: at === 0 ? "archived" : "active" }
    ));
    const snapshot = new Snapshot(users, services.settings.config);
    const sources = { readCurrent: (reader) => reader(snapshot, null) };
    const read = (params) => readMatches(sources, listQuerySchema.parse(params), globalScope(null));
    const { items } = await read({ status: "active" });
    expect(new Set(items.map(({ id }) => id)).size).toBe(MAX_MATCHES);
    await expect(read({})).rejects.toMatchObject({ code: "too_many_matches" });
  });
});

describe("a bulk write whose reply is lost", () => {
  it("is reported as perhaps saved", async () => {
    await using world = await startManaging();
    const { id } = world.member("soft");
    world.kratos.fault(({ method }) => method === "PATCH" ? "lose_reply" : null);
    const { body } = await world.api(`${USERS}/bulk`, { json: { ids: [id], ...SUSPEND } });
    expect(body.results).toMatchObject([{ outcome: "failed", error: { mayBeSaved: true } }]);
    expect(world.kratos.get(id).state).toBe("inactive");
  });
});
