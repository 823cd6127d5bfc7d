import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { KratosAdmin } from "@/lib/ory/kratos_admin.ts";
import { raw } from "@/tests/contract/servers.ts";
import { startKratos } from "@/tools/stand_ins/kratos/kratos.ts";

describe("the Kratos stand-in's web hook", () => {
  it("reports a self-service change, but not an admin's", async () => {
    const delivery = Promise.withResolvers();
    const app = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
      delivery.resolve([request.headers.get("x-webhook-secret"), await request.json()]);
      return new Response(null, { status: 204 });
    });
    const kratos = await startKratos({
      hook: { url: `http://127.0.0.1:${app.addr.port}`, secret: "s" },
    });
    try {
      const other = kratos.put({ traits: { email: "other@a.example" } });
      await new KratosAdmin({ url: kratos.adminUrl }).patch(other.id, []);

      const { id, traits } = kratos.put({ traits: { email: "self@a.example" } });
      const headers = { "x-session-token": kratos.sessionFor(id) };
      const flow = await raw(
        "GET",
        `${kratos.publicUrl}/self-service/settings/api`,
        undefined,
        headers,
      );
      const change = { method: "profile", traits: { ...traits, name: "이하나" } };
      await raw("POST", flow.body.ui.action, change, headers);
      expect(await delivery.promise).toEqual(["s", { identity_id: id }]);
      expect(kratos.get(id).traits).toEqual(change.traits);
    } finally {
      await Promise.all([kratos.stop(), app.shutdown()]);
    }
  });
});
