import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import staff from "@/deploy/kratos/identity.schema.json" with { type: "json" };
import { type Managing, startManaging, USERS } from "@/tests/support/managing.ts";

const customer = {
  properties: {
    traits: {
      type: "object",
      properties: {
        username: {
          type: "string",
          "ory.sh/kratos": { credentials: { password: { identifier: true } } },
        },
        email: { type: "string", format: "email" },
      },
      required: ["username"],
      additionalProperties: false,
    },
  },
};

const withEmail = (marks) => ({
  properties: {
    traits: { type: "object", properties: { email: { type: "string", "ory.sh/kratos": marks } } },
  },
});

describe("a user's raw data", () => {
  let world: Managing;
  beforeAll(async () => {
    const schemas = [{ id: "default", schema: staff }, { id: "customer", schema: customer }, {
      id: "passwordless",
      schema: withEmail({ credentials: { code: { identifier: true, via: "email" } } }),
    }, { id: "social", schema: withEmail({}) }];
    world = await startManaging({ backends: { kratos: { schemas } } });
  });
  afterAll(() => world.stop());

  const path = ({ id }) => `${USERS}/${id}/raw`;
  const edit = (user, json) => world.api(path(user), { method: "PATCH", json });

  it("replaces what is named, exactly, and reaches the mirror and the audit log", async () => {
    const user = world.member("soft", { old: 1 });
    const metadata = '{"department":"Raw Edits","big":12345678901234567890,"none":null}';
    const reply = await world.api(path(user), {
      method: "PATCH",
      body: `{"metadataPublic":${metadata},"metadataAdmin":null,"externalId":"hr-7"}`,
    });
    expect(reply.body.changed).toEqual(["externalId", "metadataPublic"]);
    const text = await (await world.call(path(user))).text();
    expect(text).toContain("12345678901234567890");
    expect(JSON.parse(text)).toMatchObject({ externalId: "hr-7", traits: user.traits });
    expect(JSON.parse(text).metadataPublic).toEqual(JSON.parse(metadata));
    expect((await world.list({ search: "Raw Edits" })).items).toMatchObject([{ id: user.id }]);
    expect(world.audit().at(-1)).toMatchObject({
      action: "user.edit_raw",
      outcome: "success",
      fields: reply.body.changed,
    });
    expect(world.logs.join()).not.toContain("hr-7");

    await edit(user, { externalId: null, metadataPublic: null });
    expect((await world.api(path(user))).body)
      .toMatchObject({ externalId: null, metadataPublic: null });
  });

  it("names the field at fault, and saves nothing", async () => {
    world.addUser({ email: "held@a.example" }, { external_id: "held" });
    const user = world.member("soft");
    for (
      const [json, code, field] of [
        [{ externalId: "held" }, "external_id_taken", "externalId"],
        [{ externalId: "x".repeat(256) }, "invalid_body", "externalId"],
        [{ metadataPublic: { a: "\0" } }, "invalid_body", "metadataPublic"],
        [{ traits: [] }, "invalid_body", "traits"],
        [{ schemaId: "nope" }, "invalid_field", "schemaId"],
        [{ schemaId: "customer" }, "invalid_field", "traits.username"],
        [{ traits: { ...user.traits, phone: "call me" } }, "invalid_field", "traits.phone"],
        [{ traits: { email: "held@b.example" } }, "local_part_taken", "email"],
        [{ version: "old" }, "version_conflict", undefined],
      ]
    ) {
      const { body } = await edit(user, { metadataAdmin: 1, confirmIdentifiers: true, ...json });
      expect([body.error?.code, body.error?.field]).toEqual([code, field]);
    }
    expect(world.kratos.get(user.id)).toEqual(user);
  });

  it("moves a user to another schema, after saying which identifier they lose", async () => {
    const user = world.member("soft");
    const move = { schemaId: "customer", traits: { ...user.traits, username: "Mover" } };
    expect((await edit(user, move)).body.error).toMatchObject({
      code: "identifiers_change",
      lost: [user.traits.email],
      remaining: ["mover"],
    });
    expect((await edit(user, { ...move, confirmIdentifiers: true })).status).toBe(200);
    expect((await world.api(`${USERS}/${user.id}`)).body)
      .toMatchObject({ schemaId: "customer", signIn: { passwordIdentifiers: ["mover"] } });
  });

  it("refuses a move after which an identifier that is gone would still sign in", async () => {
    const add = (traits, secrets) =>
      world.kratos.put({ traits: { email: world.email(), ...traits } }, secrets);
    const move = (user, schemaId, confirmIdentifiers) =>
      edit(user, { schemaId, traits: { email: user.traits.email }, confirmIdentifiers });
    const password = "a long passphrase";
    for (
      const [user, schemaId] of [
        [add({ login_id: "leaver" }, { password }), "passwordless"],
        [add({}, { password }), "social"],
        [world.addUser({ email: world.email() }, { schema_id: "passwordless" }), "social"],
      ]
    ) {
      expect((await move(user, schemaId, true)).body.error?.problems)
        .toMatchObject([{ field: "schemaId", rule: "lastIdentifier" }]);
      expect(world.kratos.get(user.id)).toEqual(user);
    }
    // The address goes on working with the password, so there is no loss to confirm.
    expect((await move(add({}, { password }), "passwordless", false)).status).toBe(200);
    // Without a password, the identifier signs nobody in.
    expect((await move(add({}, {}), "social", true)).status).toBe(200);
  });

  it("refuses an external id that Kratos v1 would drop", async () => {
    world.kratos.fault(({ url }) =>
      url.searchParams.has("organization_id") ? Response.json([]) : null
    );
    const { status, body } = await edit(world.member("soft"), { externalId: "lost" })
      .finally(() => world.kratos.fault(null));
    expect([status, body.error.code]).toEqual([501, "external_id_unsupported"]);
  });
});
