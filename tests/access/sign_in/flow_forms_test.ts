import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { formsOf } from "@/lib/access/sign_in/flow_forms.ts";
import { flowSchema } from "@/lib/ory/flow.ts";

function fieldsByForm(...inputs: string[]) {
  const nodes = inputs.map((input) => input.split(" ")).map(([group, name, type, value]) => ({
    group,
    attributes: { node_type: "input", name, type, value },
  }));
  const flow = flowSchema.parse({ id: "", ui: { action: "", method: "POST", nodes } });
  return Object.fromEntries(
    formsOf(flow).map(({ group, nodes }) => [
      group,
      nodes.map(({ attributes }) => "name" in attributes && attributes.name),
    ]),
  );
}

describe("a flow's forms", () => {
  it("share the CSRF token, and the identifier with the methods that need it", () => {
    expect(fieldsByForm(
      "oidc provider submit",
      "default csrf_token hidden",
      "default identifier text",
      "password password password",
      "password method submit",
    )).toEqual({
      oidc: ["csrf_token", "provider"],
      password: ["csrf_token", "identifier", "password", "method"],
    });
  });

  it("offer a name as text or in parts, whichever the user has", () => {
    const profile = (first: string) =>
      fieldsByForm(`profile name.first text ${first}`, "profile name text", "profile method submit")
        .profile;
    expect(profile("Ada")).toEqual(["name.first", "method"]);
    expect(profile("")).toEqual(["name", "method"]);
  });

  it("leave out a method that needs Kratos's scripts", () => {
    const forms = fieldsByForm(
      "passkey trigger button",
      "passkey reply hidden",
      "totp method submit",
    );
    expect(Object.keys(forms)).toEqual(["totp"]);
  });
});
