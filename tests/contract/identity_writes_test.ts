import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { parseJson } from "@/lib/base/json.ts";
import { KratosRejection } from "@/lib/ory/kratos_errors.ts";
import { makePerson } from "@/tools/people/person.ts";
import { makeTenants } from "@/tools/people/tenants.ts";
import { connect, failure, raw } from "./servers.ts";

describe("writing identities", () => {
  let ory;
  beforeAll(async () => void (ory = await connect()));
  afterAll(() => ory.close());

  const outcomes = async (bodies) =>
    (await ory.admin.createMany(bodies)).map((result) => result.ok ? "created" : result.status);

  const violations = [
    [{ email: "x" }, /I\[#\/traits\/email\] S\[\S+\/format\] "x" is not valid "email"/],
    [{ email: undefined }, /^I\[#\/traits\] S\[\S+\/required\] missing properties: "email"$/],
    [{ zip: 1 }, /^I\[#\/traits\] S\[\S+\] additionalProperties "zip" not allowed$/],
    [{ a: 1, b: 2 }, /^I\[#\/traits\] S\[\S+\] additionalProperties "[ab]", "[ab]" not allowed$/],
    [{ phone: "x" }, /^I\[#\/traits\/phone\] S\[\S+\] does not match pattern "\^\[\+\]/],
    [{ name: 3 }, /^I\[#\/traits\/name\] S\[\S+\] expected string or object, but got number$/],
    [{ name: { last: "x".repeat(101) } }, /^I\[#\/traits\/name\/last\] .* <= 100, but got 101$/],
  ];
  for (const [traits, reason] of violations) {
    it(`rejects traits with a reason like ${reason.source}`, async () => {
      const error = await failure(ory.admin.create(ory.body(traits)));
      expect(error).toBeInstanceOf(KratosRejection);
      expect(error.status).toBe(400);
      expect(error.reason).toMatch(reason);
    });
  }

  it("rejects a chosen id, an unknown state and an unknown schema", async () => {
    for (const rest of [{ id: crypto.randomUUID() }, { state: "away" }, { schema_id: "none" }]) {
      expect((await failure(ory.admin.create(ory.body({}, rest)))).status).toBe(400);
    }
  });

  it("rejects a taken identifier in any case, without naming the field", async () => {
    const { traits } = await ory.admin.create(ory.body({ login_id: crypto.randomUUID() }));
    const other = await ory.admin.create(ory.body());
    const errors = [
      await failure(ory.admin.create(ory.body({ email: traits.email.toUpperCase() }))),
      await failure(
        ory.admin.patch(other.id, [{
          op: "add",
          path: "/traits/login_id",
          value: traits.login_id,
        }]),
      ),
    ];
    for (const error of errors) {
      expect(error).toMatchObject({ status: 409, code: "kratos_conflict" });
      expect(error.reason).not.toMatch(/email|login_id/);
    }
  });

  it("patches what is named, keeps the rest, and frees the old identifier", async () => {
    const before = await ory.user({ name: "홍길동" }, { metadata_public: { a: 1, list: [1, 3] } });
    const email = ory.email();
    const after = await ory.admin.patch(before.id, [
      { op: "replace", path: "/traits/email", value: email },
      { op: "add", path: "/metadata_public/list/1", value: 2 },
      { op: "replace", path: "/state", value: "inactive" },
    ]);
    expect(after.traits).toEqual({ email, name: "홍길동" });
    expect(after.metadata_public).toEqual({ a: 1, list: [1, 2, 3] });
    expect(await ory.admin.get(before.id)).toMatchObject({
      state: "inactive",
      created_at: before.created_at,
      updated_at: after.updated_at,
    });
    expect(await ory.admin.findByIdentifier(before.traits.email)).toEqual([]);
    expect(await ory.admin.findByIdentifier(email)).toHaveLength(1);
  });

  it("keeps every digit of a number, and nulls", async () => {
    const text = '{"a":null,"b":12345678901234567891,"c":1.10}';
    const { id } = await ory.admin.create(ory.body({}, { metadata_public: parseJson(text) }));
    await ory.admin.patch(id, [{ op: "add", path: "/metadata_admin", value: parseJson(text) }]);
    const { metadata_public, metadata_admin } = await ory.admin.get(id);
    expect(JSON.stringify([metadata_public, metadata_admin])).toBe(`[${text},${text}]`);
  });

  it("reports as created only identities that exist, even if a duplicate undoes the batch", async () => {
    const old = await connect({ rollsBackBatches: true });
    try {
      const bodies = Array.from({ length: 100 }, () => old.body());
      await old.admin.create(bodies[40]);
      const results = await old.admin.createMany(bodies);
      expect(results.flatMap(({ ok, status }, at) => ok ? [] : [[at, status]])).toEqual([[
        40,
        409,
      ]]);
      const found = await old.admin.getMany(results.flatMap(({ id }) => id ?? []));
      const emails = new Map(found.map(({ id, traits }) => [id, traits.email]));
      expect(results.map(({ id }) => emails.get(id)))
        .toEqual(bodies.map(({ traits }) => traits.email).with(40, undefined));
    } finally {
      await old.close();
    }
  });

  it("fails a whole batch for a password over 72 bytes, which Roster narrows to that user", async () => {
    const credentials = { password: { config: { password: "가".repeat(25) } } };
    expect(await outcomes([ory.body(), { ...ory.body(), credentials }])).toEqual(["created", 400]);
  });

  it("creates the missing parents of a patched path", async () => {
    const { id } = await ory.admin.create(ory.body({}, { metadata_admin: { a: null } }));
    const after = await ory.admin.patch(id, [
      { op: "add", path: "/metadata_admin/a/b~1c", value: 1 },
      { op: "replace", path: "/metadata_public/list", value: [] },
      { op: "add", path: "/metadata_public/more/-", value: 2 },
    ]);
    expect(after.metadata_admin).toEqual({ a: { "b/c": 1 } });
    expect(after.metadata_public).toEqual({ list: [], more: [2] });
  });

  it("stores an external_id, which v1 would drop without an error", async () => {
    const { id } = await ory.admin.create(ory.body());
    const patch = [{ op: "add", path: "/external_id", value: id }];
    const { body } = await raw("PATCH", `${ory.adminUrl}/admin/identities/${id}`, patch);
    expect(body).toMatchObject({ id });
    expect(body.external_id).toBe(ory.isV1 ? undefined : id);
    const outcome = await ory.admin.patch(id, patch).catch((error) => error);
    expect(outcome).toMatchObject(ory.isV1 ? { code: "kratos_rejected" } : { external_id: id });
  });

  it("advances updated_at even when a patch changes nothing, but never on v1", async () => {
    const before = await ory.admin.create(ory.body());
    const after = await ory.admin.patch(before.id, [{
      op: "add",
      path: "/state",
      value: "active",
    }]);
    expect(after.updated_at !== before.updated_at).toBe(!ory.isV1);
  });

  it("rejects a whole patch for a test, a denied path, a missing key or a bad value", async () => {
    const { id, traits } = await ory.admin.create(
      ory.body(),
    );
    for (
      const operation of [
        { op: "test", path: "/state", value: "active" },
        { op: "replace", path: "/id", value: crypto.randomUUID() },
        { op: "remove", path: "/traits/phone" },
        { op: "add", path: "/metadata_public/a~1b/key", value: 1 },
        { op: "replace", path: "/state", value: "away" },
        { op: "replace", path: "/traits/email", value: "x" },
      ]
    ) {
      const rename = { op: "add", path: "/traits/name", value: "x" };
      expect((await failure(ory.admin.patch(id, [rename, operation]))).code).toBe(
        "kratos_rejected",
      );
    }
    expect((await ory.admin.get(id)).traits).toEqual(traits);
  });

  it("deletes an identity and leaves no trace", async () => {
    const { id, traits } = await ory.admin.create(ory.body());
    await ory.admin.delete(id);
    await ory.admin.delete(id);
    expect(await ory.admin.get(id)).toBeNull();
    expect((await raw("DELETE", `${ory.adminUrl}/admin/identities/${id}`)).status).toBe(404);
    expect((await failure(ory.admin.patch(id, []))).code).toBe("user_not_found");
    expect(await outcomes([ory.body(traits)])).toEqual(["created"]);
  });

  it("reports on each item of a batch, however Kratos fails it", async () => {
    const [taken, twice, invalid] = [ory.body(), ory.body(), ory.body({ phone: "x" })];
    const badHash = { credentials: { password: { config: { hashed_password: "x" } } } };
    await ory.admin.create(taken);
    expect(await outcomes([taken, twice, invalid, twice, ory.body()]))
      .toEqual([409, "created", 400, 409, "created"]);
    expect(await outcomes([invalid, taken])).toEqual([400, 409]);
    expect(await outcomes([ory.body(), ory.body({}, { state: "away" }), ory.body({}, badHash)]))
      .toEqual(["created", 400, 400]);
    expect(await outcomes([])).toEqual([]);
  });

  it("answers a batch with 200 when all fail, but 409 when its one valid item clashes", async () => {
    const [taken, invalid] = [ory.body(), ory.body({ phone: "x" })];
    await ory.admin.create(taken);
    const status = async (...bodies) => {
      const identities = bodies.map((create) => ({ create }));
      return (await raw("PATCH", `${ory.adminUrl}/admin/identities`, { identities })).status;
    };
    expect(await status(invalid, invalid)).toBe(200);
    expect(await status(taken, taken)).toBe(200);
    expect(await status(taken, invalid)).toBe(409);
  });

  it("accepts the names and phones of made-up people", async () => {
    const tenants = makeTenants();
    const bodies = Array.from({ length: 100 }, (_, index) => {
      const { traits: { name, phone }, state, metadata_public } =
        makePerson(index, tenants).identity;
      return ory.body({ name, phone }, { state, metadata_public });
    });
    expect(await outcomes(bodies)).toEqual(Array(100).fill("created"));
  });
});
