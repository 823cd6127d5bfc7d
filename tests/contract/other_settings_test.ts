import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { enteredIdentifier, formsOf } from "@/lib/access/sign_in/flow_forms.ts";
import { connect, failure, PASSWORD } from "./servers.ts";
import { messageIds, node, Visitor } from "./visitor.ts";

// A real Kratos needs other_settings.yaml for these.
const SETTINGS = { loginStyle: "identifier_first", recoveryEnabled: false };
const probe = await connect(SETTINGS);
const isConfigured = !node(await new Visitor(probe).start("login"), "password");
await probe.close();

describe(
  "a Kratos with identifier-first sign-in and no recovery",
  { ignore: !isConfigured },
  () => {
    let ory;
    beforeAll(async () => void (ory = await connect(SETTINGS)));
    afterAll(() => ory.close());

    it("hides the identifier in its own group, and needs it again with the password", async () => {
      const { id, traits: { email } } = await ory.user();
      const visitor = new Visitor(ory);
      const first = await visitor.start("login");
      const identify = async (identifier) =>
        visitor.flow(
          "login",
          await visitor.submit(first, { method: "identifier_first", identifier }),
        );
      expect(messageIds(node(await identify(ory.email()), "identifier"))).toEqual([4000037]);

      const second = await identify(email);
      expect(node(second, "identifier").group).toBe("identifier_first");
      expect(enteredIdentifier(second)).toBe(email);
      const [{ nodes }] = formsOf(second);
      const fields = Object.fromEntries(
        nodes.map(({ attributes: { name, value } }) => [name, value]),
      );
      await visitor.go(second.ui.action, { ...fields, password: PASSWORD });
      expect((await visitor.whoami()).identity.id).toBe(id);
    });

    it("issues a recovery code whose form it refuses, and a link that works", async () => {
      const { id } = await ory.user();
      const visitor = new Visitor(ory);
      const { link } = await ory.sessions.recoveryCode(id);
      expect((await failure(visitor.flow("recovery", new URL(link)))).code).toBe(
        "recovery_disabled",
      );
      expect((await failure(ory.kratos.requireRecoveryForm())).code).toBe("recovery_disabled");
      const page = await visitor.go((await ory.sessions.recoveryLink(id)).link);
      expect(page.pathname).toBe("/settings");
    });
  },
);
