import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { parseConfig } from "@/lib/app/settings/config.ts";
import { Schemas } from "@/lib/users/model/schemas.ts";
import { identifiersOf } from "@/lib/users/model/summary.ts";
import { TraitSchema } from "@/lib/users/model/trait_schema.ts";
import { email, identifier, object, schemaOf, text } from "../../support/schemas.ts";

function read(json, traits, config = {}) {
  const schemas = new Schemas([new TraitSchema("s", json)], parseConfig(config));
  return schemas.summarize({ id: "1", schema_id: "s", state: "active", traits });
}

/** A schema that declares these traits, all as text. */
function shapeOf(traits) {
  return Object.fromEntries(
    Object.entries(traits).map(([key, value]) => [
      key,
      typeof value === "string" ? text : object(shapeOf(value)),
    ]),
  );
}

describe("a name", () => {
  for (
    const traits of [
      { full_name: "Ada Park" },
      { displayName: "Ada Park", nickname: "ap" },
      { FirstName: "Ada", LastName: "Park" },
      { first_name: "Ada", last_name: "Park", display_name: "ap" },
      { name: "Ada", surname: "Park" },
      { name: "Ada Park", given_name: "A", family_name: "P" },
      { name: { given: "Ada", family: "Park" } },
      { name: { first: "Ada", last: "Park" } },
      { primaryNickname: "Ada Park" },
      { name: { full: "Ada Park" } },
      { name: { en: "Ada Park", ko: "박에이다" } },
      { name: { en: "A. Park", first: "Ada", last: "Park" } },
      { company: { name: "Acme" }, profile: { givenName: "Ada", familyName: "Park" } },
      { emergency_contact: { first_name: "Bo", last_name: "Kim" }, nickname: "Ada Park" },
    ]
  ) {
    it(`is read from ${JSON.stringify(traits)}`, () => {
      expect(read(schemaOf(shapeOf(traits)), traits).name).toBe("Ada Park");
    });
  }

  it("is not taken from a trait about something else", () => {
    const traits = { company_name: "Acme", avatar: { name: "me.png" }, team: { name: "Ops" } };
    expect(read(schemaOf(shapeOf(traits)), traits).name).toBe("");
  });

  it("follows the config for the schema, then `fields`, then the schema", () => {
    const traits = { full_name: "Full", a: "A", b: "B" };
    const nameWith = (config) => read(schemaOf(shapeOf(traits)), traits, config).name;
    const fields = { name: { first: "/traits/a", last: "/traits/b" } };
    expect(nameWith({ fields })).toBe("A B");
    expect(nameWith({ fields, schemaFields: { s: { name: "/traits/b" } } })).toBe("B");
    expect(nameWith({ schemaFields: { other: { name: "/traits/b" } } })).toBe("Full");
    expect(nameWith({ fields: { name: null } })).toBe("");
  });

  it("is still read from the default trait where the schema declares none", () => {
    expect(read(schemaOf({ email }), { name: "Undeclared" }).name).toBe("Undeclared");
  });
});

describe("addresses and identifiers", () => {
  it("are found by format, mark or spelling, in arrays and nested", () => {
    const user = read(
      schemaOf({
        UserID: identifier,
        mobile: text,
        contact: object({ addresses: { type: "array", items: email } }),
        pager: { ...text, "ory.sh/kratos": { recovery: { via: "sms" } } },
      }),
      { UserID: "u7", mobile: "+1", pager: "+2", contact: { addresses: ["a@x.io", "b@x.io"] } },
    );
    expect(user).toMatchObject({ email: "a@x.io", phone: "+2", loginIds: ["u7"] });
    expect(identifiersOf(user)).toEqual(["a@x.io", "u7", "b@x.io", "+2", "+1"]);
  });

  it("are found in an array of objects", () => {
    const emails = { type: "array", items: object({ label: text, value: email }) };
    const traits = { emails: [{ label: "work", value: "a@x.io" }, { value: "b@x.io" }] };
    expect(identifiersOf(read(schemaOf({ emails }), traits))).toEqual(["a@x.io", "b@x.io"]);
  });

  it("are found as the value of a nested object", () => {
    const traits = { profile: { mail: { address: "a@x.io" }, phone: { number: "+1", ext: "7" } } };
    expect(identifiersOf(read(schemaOf(shapeOf(traits)), traits))).toEqual(["a@x.io", "+1"]);
  });

  it("keep the default login ID, and add a marked trait as an identifier", () => {
    const schema = schemaOf({ username: identifier, badge: identifier });
    const user = read(schema, { username: "ada", badge: "B7" });
    expect([user.loginIds, identifiersOf(user)]).toEqual([["ada"], ["ada", "B7"]]);
  });

  it("never include a secret or someone else's address", () => {
    const schema = schemaOf({
      mail: email,
      access_token: text,
      email_token: text,
      manager_email: { ...text, format: "email" },
      emergency: object({ phone: text }),
    });
    const secret = "must-not-appear";
    const user = read(schema, {
      mail: "a@x.io",
      access_token: secret,
      email_token: secret,
      manager_email: secret,
      emergency: { phone: secret },
    });
    expect(user.email).toBe("a@x.io");
    expect(JSON.stringify(user)).not.toContain(secret);
  });
});

describe("a schema", () => {
  it("is followed through allOf and $ref, also one that refers to itself", () => {
    const schema = {
      definitions: {
        person: object({ fullName: text, mentor: { $ref: "#/definitions/person" } }),
        login: object({ handle: { allOf: [identifier, { minLength: 2 }] } }),
      },
      properties: {
        traits: { allOf: [{ $ref: "#/definitions/person" }, { $ref: "#/definitions/login" }] },
      },
    };
    const traits = { fullName: "Ada", handle: "ada", mentor: { fullName: "Bo" } };
    expect(read(schema, traits)).toMatchObject({ name: "Ada", loginIds: ["ada"] });
  });

  it("refuses no address that Kratos accepts", () => {
    const either = { ...text, oneOf: [{ format: "email" }, { format: "tel" }] };
    const schema = new TraitSchema("s", schemaOf({ email, either }));
    for (const address of ["josé@corp.example", "root@localhost", '"a b"@corp.example']) {
      expect(schema.check({ email: address, either: address })).toEqual([]);
    }
    expect(schema.check({ email: "nobody" })).toMatchObject([{ rule: "format" }]);
  });
});
