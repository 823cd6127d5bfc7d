import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { Mirror } from "@/lib/mirror/mirror.ts";
import { Holders } from "@/lib/users/write/uniqueness.ts";
import { type Managing, startManaging, USERS } from "../../support/managing.ts";
import { holdRequest, isScanPage } from "../../support/hold.ts";
import { email, identifier, schemaOf } from "../../support/schemas.ts";

const string = { type: "string" };
const signsIn = (method) => ({
  ...string,
  "ory.sh/kratos": {
    credentials: { [method]: { identifier: true, ...method === "code" && { via: "sms" } } },
  },
});
const schema = {
  properties: {
    traits: {
      type: "object",
      required: ["email"],
      additionalProperties: false,
      properties: {
        email: { ...string, format: "email", "ory.sh/kratos": { recovery: { via: "email" } } },
        login_id: signsIn("password"),
        badge: signsIn("password"),
        phone: signsIn("code"),
        username: string,
        desks: { type: "array", items: { type: "integer" } },
      },
    },
  },
};

let world: Managing;
beforeAll(async () => {
  world = await startManaging({ backends: { kratos: { schemas: [{ id: "default", schema }] } } });
});
afterAll(() => world.stop());

const add = (traits, more = {}) => world.addUser({ email: world.email(), ...traits }, more);
const refusal = async (id, body) => (await world.edit(id, body)).body.error;
const importing = async (body, query = "") =>
  (await world.api(`${USERS}/import${query}`, { method: "POST", body })).body.rows;

describe("a user's only identifier for a sign-in method", () => {
  it("cannot be cleared by any field, nor by an import", async () => {
    const { id, traits } = add({ login_id: "only", phone: "+821055550142" });
    const bodies = [{ loginIds: [] }, { phone: null }, { removeTraits: ["/login_id"] }, {
      phone: " ",
    }];
    const problems = await Promise.all(
      bodies.map(async (body) => (await refusal(id, body)).problems),
    );
    expect(problems.flat().map(({ field, rule }) => `${field} ${rule}`))
      .toEqual([
        "loginIds lastIdentifier",
        "phone lastIdentifier",
        "loginIds lastIdentifier",
        "phone lastIdentifier",
      ]);
    for (const query of ["?dryRun=true", ""]) {
      const [{ error }] = await importing(`id,phone\n${id},\n`, query);
      expect(error.message).toContain("only identifier for code sign-in");
    }
    expect(world.kratos.get(id).traits).toEqual(traits);
  });

  it("can be replaced, and one of two can be cleared", async () => {
    const { id } = add({ login_id: "first", badge: "second" });
    for (const loginIds of [["second"], ["third"]]) {
      expect((await world.edit(id, { loginIds })).body.loginIds).toEqual(loginIds);
    }
    expect((await world.api("/v1/admin/login-ids/first")).body.taken).toBe(false);
  });
});

describe("a stored status that Kratos's state contradicts", () => {
  it("reads as the state says, is noted, and is corrected by either status", async () => {
    for (const status of ["active", "suspended"]) {
      const { id } = add({}, { metadata_admin: { status: "suspended" } });
      expect((await world.api(`${USERS}/${id}`)).body)
        .toMatchObject({ status: "active", contradictedStatus: "suspended" });
      expect((await world.listWithoutLookUp({ search: id, status: "active" })).total).toBe(1);
      expect((await world.edit(id, { status })).body)
        .toMatchObject({ status, contradictedStatus: null, changed: ["status"] });
    }
  });
});

describe("traits that the schema no longer accepts", () => {
  it("are named in the refusal, and can be removed by the write that suspends", async () => {
    const { id, traits } = add({ zip: 1, "우편 번호": 2, desks: ["a", 3, "b"] });
    const error = await refusal(id, { status: "suspended" });
    expect(error.message).toContain("traits.zip");
    const removeTraits = error.invalidTraits.filter((one) => one.removable).map((one) =>
      one.pointer
    );
    expect(removeTraits.toSorted()).toEqual(["/desks/0", "/desks/2", "/zip", "/우편 번호"]);

    const json = { ids: [id], action: "status", status: "suspended" };
    const { body: { results } } = await world.api(`${USERS}/bulk`, { json });
    expect(results[0].error.message).toContain("traits.zip");
    expect((await importing(`id,status\n${id},suspended\n`))[0].error.message).toContain(
      "traits.zip",
    );

    expect((await world.edit(id, { status: "suspended", removeTraits })).status).toBe(200);
    expect(world.kratos.get(id).state).toBe("inactive");
    expect(world.kratos.get(id).traits).toEqual({ email: traits.email, desks: [3] });
  });

  it("are not offered for removal if they are required", async () => {
    for (const email of [undefined, "nobody"]) {
      expect((await refusal(add({ email }).id, { status: "suspended" })).invalidTraits)
        .toEqual([{ pointer: "/email", removable: false }]);
    }
  });
});

describe("an edit that replaces an address", () => {
  it("warns that earlier recovery links still work", async () => {
    const { id } = add({});
    expect((await world.edit(id, { traits: { desks: [1] } })).body.warnings).toEqual([]);
    expect((await world.edit(id, { email: world.email() })).body.warnings)
      .toMatchObject([{ code: "recovery_outlives_address" }]);
  });
});

describe("a login ID that Kratos does not index", () => {
  it("is refused when more users match it than can be checked", async () => {
    for (const username of ["kim1", "kim2", "kim3", "kim"]) add({ username });
    await world.sync();
    const holders = async (limit) =>
      new Holders(world.services, await world.services.schemas.load(), limit).of("loginIds", "kim");
    expect(await holders(4)).toHaveLength(1);
    await expect(holders(2)).rejects.toMatchObject({ status: 409, code: "uniqueness_unknown" });
  });

  it("is looked for in Kratos while the mirror may be missing users", async () => {
    add({ username: "unmirrored" });
    await world.services.mirror.control.doubt("missed_write");
    const { body } = await world.create({ email: world.email(), loginIds: ["unmirrored"] });
    expect(body.error.code).toBe("login_id_taken");
  });
});

describe("a directory that is too large to scan", () => {
  const start = (schemas) =>
    startManaging({
      sync: false,
      env: { FALLBACK_MAX_USERS: "0" },
      backends: { kratos: { schemas } },
    });

  it("takes Kratos's identifiers with no mirror, even if one schema has no login ID", async () => {
    await using large = await start([
      { id: "default", schema: schemaOf({ email, login_id: identifier }) },
      { id: "guest", schema: schemaOf({ email }, { additionalProperties: false }) },
    ]);
    const { status, body } = await large.create({ email: large.email(), loginIds: ["kim"] });
    expect([status, body.mirrorStatus]).toEqual([201, "empty"]);
    const edit = { email: large.email(), loginIds: ["lee"] };
    expect((await large.edit(body.id, edit)).status).toBe(200);
  });

  it("checks other login IDs in an index of the last format, until a write is missed", async () => {
    await using large = await start([
      { id: "default", schema: schemaOf({ email, username: string }) },
    ]);
    const { settings, origin, telemetry, mirror } = large.services;
    large.addUser({ email: large.email(), username: "kim" });
    const earlier = new Mirror({ ...settings, origin, telemetry, onChange() {}, format: 1 });
    await earlier.syncer.run().finally(() => earlier.close());
    const hold = holdRequest(large.kratos, isScanPage);
    const building = large.sync();
    await hold.reached;

    const create = async (loginId) =>
      (await large.create({ email: large.email(), loginIds: [loginId] })).body;
    const replies = [await create("kim"), await create("lee"), await create("lee")];
    await mirror.control.doubt("missed_write");
    await mirror.control.doubt("unreadable_identities");
    replies.push(await create("park"));
    hold.release();
    await building;
    expect(replies.map(({ error, mirrorStatus }) => error?.code ?? mirrorStatus))
      .toEqual(["login_id_taken", "stale", "login_id_taken", "identity_mirror_unavailable"]);
  });
});
