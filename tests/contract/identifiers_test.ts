import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import optional from "./optional.schema.json" with { type: "json" };
import { connect, failure, PASSWORD } from "./servers.ts";
import { Visitor } from "./visitor.ts";

// The schema in deploy/ requires its identifier. To run these on a real Kratos, also give it
// optional.schema.json with the id `optional`.
const ory = await connect({ schemas: [{ id: "optional", schema: optional }] });
const hasSchema = (await ory.kratos.schemas()).some(({ id }) => id === "optional");
await ory.close();

describe("a user's only password identifier", { ignore: !hasSchema }, () => {
  let ory, id;
  const login_id = crypto.randomUUID();
  beforeAll(async () => {
    ory = await connect({ schemas: [{ id: "optional", schema: optional }] });
    ({ id } = await ory.user({}, { schema_id: "optional", traits: { login_id } }));
  });
  afterAll(() => ory.admin.delete(id).finally(ory.close));

  it("cannot be made empty: Kratos answers 500", async () => {
    const patch = [{ op: "add", path: "/traits/login_id", value: "" }];
    expect((await failure(ory.admin.patch(id, patch))).message).toContain("HTTP 500");
  });

  it("still signs in after its trait is removed", async () => {
    const { traits } = await ory.admin.patch(id, [{ op: "remove", path: "/traits/login_id" }]);
    expect(traits).toEqual({});
    const visitor = new Visitor(ory);
    await visitor.signIn(login_id, PASSWORD);
    expect((await visitor.whoami()).identity.id).toBe(id);
  });
});
