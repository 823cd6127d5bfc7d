import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { operator } from "@/lib/access/access.ts";
import { violationsIn } from "@/lib/users/model/trait_schema.ts";
import { storedName } from "@/lib/users/write/edit_profile.ts";
import { readForm } from "@/lib/users/write/form.ts";
import { type Managing, startManaging } from "../../support/managing.ts";

const text = { type: "string" };
const identifier = { credentials: { password: { identifier: true } } };
const schema = {
  definitions: { name: { type: "object", properties: { first: text, last: text } } },
  properties: {
    traits: {
      type: "object",
      required: ["mail"],
      properties: {
        mail: { ...text, format: "email", "ory.sh/kratos": identifier },
        name: { $ref: "#/definitions/name" },
        username: { type: "array", items: text },
        org: text,
        office: {
          type: "object",
          properties: { floor: { type: "integer", title: "Floor" }, desk: text },
        },
        shirt: { enum: ["S", "M"] },
      },
    },
  },
};

describe("another schema and mapping", () => {
  let world: Managing;
  beforeAll(async () => {
    world = await startManaging({
      config: {
        fields: { email: "/traits/mail", primaryTenant: "/traits/org" },
        searchableMetadata: {
          department: "/metadata_public/department",
          employee_number: "/metadata_public/employee_number",
        },
      },
      backends: { kratos: { schemas: [{ id: "default", schema }] } },
    });
  });
  afterAll(() => world.stop());

  it("decide where and in what form a write is stored", async () => {
    const input = { email: "ada@c.example", name: "Ada Park", loginIds: ["ada", "apark"] };
    const { body: { id } } = await world.create({ ...input, traits: { office: { desk: "7" } } });
    await world.edit(id, { loginIds: ["apark"], traits: { office: { floor: 3 } } });
    expect(world.kratos.get(id).traits).toEqual({
      mail: "ada@c.example",
      name: { first: "Ada", last: "Park" },
      username: ["apark"],
      office: { desk: "7", floor: 3 },
    });
  });

  it("keep unique a login ID that Kratos does not index", async () => {
    await world.create({ email: world.email(), loginIds: ["unindexed"] });
    expect((await world.api("/v1/admin/login-ids/Unindexed")).body.taken).toBe(true);
    expect((await world.create({ email: world.email(), loginIds: ["unindexed"] })).status).toBe(
      409,
    );
  });

  it("let no tenant be assigned through `traits`", async () => {
    const { body } = await world.create({ email: world.email(), traits: { org: "any" } });
    expect(body.error.problems).toMatchObject([{ field: "traits.org", rule: "mapped" }]);
  });

  it("give the form its controls", async () => {
    const { fields } = await readForm(world.services, await operator(world.services.tenants), null);
    expect(
      fields.map(({ path, kind, required }) => `${path.join(".")} ${kind}${required ? "!" : ""}`),
    )
      .toEqual([
        "name.last text",
        "name.first text",
        "email email!",
        "loginIds list",
        "traits.office.floor number",
        "traits.office.desk text",
        "traits.shirt choice",
        "metadata.department text",
        "metadata.employee_number text",
      ]);
  });
});

describe("a name given as text for a schema with two parts", () => {
  for (
    const [name, stored, parts] of [
      ["김민수", undefined, { last: "김", first: "민수" }],
      ["남궁민", undefined, { last: "남궁", first: "민" }],
      ["남궁민", { last: "남" }, { last: "남", first: "궁민" }],
      ["Jo van Dam", { last: "van Dam", middle: "K" }, {
        first: "Jo",
        last: "van Dam",
        middle: "K",
      }],
      ["Cher", { first: "A", last: "B" }, { first: "Cher" }],
    ] as const
  ) {
    it(`splits ${name} as ${JSON.stringify(parts)}`, () => {
      expect(storedName(name, stored, ["object"])).toEqual(parts);
    });
  }
});

describe("Kratos's own refusal", () => {
  it("is traced to its traits", () => {
    const reason = [
      "I[#/traits] S[#/properties/traits] validation failed",
      '  I[#/traits] S[#/properties/traits/required] missing properties: "email"',
      '  I[#/traits/phone] S[#/properties/traits/properties/phone/format] "x" is not valid "tel"',
    ].join("\n");
    expect(violationsIn(reason)).toMatchObject([
      { pointer: "/traits/email", rule: "required" },
      { pointer: "/traits/phone", rule: "format" },
    ]);
  });
});
