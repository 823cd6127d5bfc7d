import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import schema from "@/deploy/kratos/identity.schema.json" with { type: "json" };
import { isUuid } from "@/lib/ory/identity.ts";
import { makePerson } from "@/tools/people/person.ts";
import { makeTenants } from "@/tools/people/tenants.ts";
import { TraitSchema } from "@/tools/stand_ins/kratos/trait_schema.ts";

describe("made-up people", () => {
  const tenants = makeTenants(60, 7);
  const people = Array.from(
    { length: 10_000 },
    (_, index) => makePerson(index, tenants, 7).identity,
  );

  it("depend only on index, tenants and seed", () => {
    expect(makePerson(1234, makeTenants(60, 7), 7).identity).toEqual(people[1234]);
    expect(makePerson(1234, tenants, 8).identity.id).not.toBe(people[1234].id);
  });

  it("share no id, local part or login ID", () => {
    const loginIds = people.flatMap(({ traits }) => traits.login_id ?? []);
    expect(new Set(people.map(({ id }) => id).filter(isUuid)).size).toBe(people.length);
    expect(new Set(people.map(({ traits }) => traits.email.split("@")[0])).size).toBe(
      people.length,
    );
    expect(new Set(loginIds).size).toBe(loginIds.length);
  });

  it("are valid under the identity schema, with every syllable romanised", () => {
    const validator = new TraitSchema(schema);
    for (const { traits } of people) validator.validate(traits);
    expect(people.filter(({ traits }) => traits.email.includes("undefined"))).toEqual([]);
  });

  it("have every status, each with the matching Kratos state", () => {
    const pairs = new Set(people.map((one) => `${one.metadata_admin?.status ?? "-"}/${one.state}`));
    expect([...pairs].sort().join(" ")).toBe(
      "-/active -/inactive active/active archived/inactive on_leave/inactive suspended/inactive",
    );
  });

  for (const count of [1, 2, 60, 5000]) {
    it(`belong to a tree of ${count} tenants with unique slugs, parents first`, () => {
      const tree = makeTenants(count);
      const positions = new Map(tree.map(({ id }, position) => [id, position]));
      expect(new Set(tree.map(({ slug }) => slug)).size).toBe(count);
      expect(tree.filter(({ parentId }, position) => !(positions.get(parentId) < position)))
        .toEqual([tree[0]]);
      expect(positions.has(makePerson(9, tree).identity.metadata_public.tenant_id)).toBe(true);
    });
  }
});
