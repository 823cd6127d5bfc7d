import { expect } from "@std/expect";
import { afterAll, beforeAll, beforeEach, describe, it } from "@std/testing/bdd";
import { Keto } from "@/lib/ory/keto.ts";
import { KratosAdmin } from "@/lib/ory/kratos_admin.ts";
import { KratosPublic } from "@/lib/ory/kratos_public.ts";
import { KratosSessions } from "@/lib/ory/kratos_sessions.ts";
import { failure } from "@/tests/contract/servers.ts";
import { startKeto } from "@/tools/stand_ins/keto/keto.ts";
import { startKratos } from "@/tools/stand_ins/kratos/kratos.ts";

describe("calls to a failing Ory server", () => {
  let kratos, ketoServer, admin, keto, user;
  beforeAll(async () => {
    [kratos, ketoServer] = [await startKratos(), await startKeto()];
    admin = new KratosAdmin({ url: kratos.adminUrl, retryDelayMs: 1 });
    keto = new Keto({ ...ketoServer, retryDelayMs: 1 });
    user = kratos.put({ traits: { email: "gdhong@gaon.example" } });
  });
  beforeEach(() => {
    for (const server of [kratos, ketoServer]) {
      server.fault(null);
      server.calls.reset();
    }
  });
  afterAll(() => Promise.all([kratos.stop(), ketoServer.stop()]));

  const body = () => ({
    schema_id: "default",
    traits: { email: `${crypto.randomUUID()}@a.example` },
  });

  for (const fault of [429, 500, 503, "drop"]) {
    it(`get past two failures of kind ${fault}`, async () => {
      kratos.fault(() => kratos.calls.count() <= 2 ? fault : null);
      expect((await admin.get(user.id)).id).toBe(user.id);
    });

    it(`give up after three failures of kind ${fault}`, async () => {
      kratos.fault({ admin: fault });
      expect(await failure(admin.page(null))).toMatchObject({
        status: 503,
        code: "kratos_unavailable",
      });
      expect(kratos.calls.count()).toBe(3);
    });
  }

  it("never repeat a create or a patch, which may have been carried out", async () => {
    const count = kratos.identities().length;
    kratos.fault(({ method }) => method === "GET" ? null : "lose_reply");
    const writes = [
      () => admin.create(body()),
      () => admin.createMany([body()]),
      () => admin.patch(user.id, []),
    ];
    for (const write of writes) {
      // The ping leaves a connection open, and it is on reused ones that Deno resends.
      await admin.ping();
      expect(await failure(write())).toMatchObject({
        status: 503,
        message: expect.stringContaining("may still have been saved"),
        details: { mayBeSaved: true },
      });
    }
    expect(kratos.calls.count(/identities/)).toBe(3);
    expect(kratos.identities()).toHaveLength(count + 2);
  });

  it("finish a delete whose first reply was lost", async () => {
    const { id } = kratos.put({});
    kratos.fault(() => kratos.calls.count() === 1 ? "lose_reply" : null);
    await admin.delete(id);
    expect(kratos.get(id)).toBeUndefined();
  });

  it("keep the results of the batches that came before an outage", async () => {
    kratos.fault(() => kratos.calls.count() > 1 ? 500 : null);
    const results = await admin.createMany(Array.from({ length: 250 }, body));
    expect(results.map((result) => result.ok || result.status))
      .toEqual([...Array(100).fill(true), ...Array(150).fill(503)]);
    expect(kratos.calls.count()).toBe(2);
  });

  it("time out", async () => {
    kratos.fault({ admin: "hang" });
    const error = await failure(new KratosAdmin({ url: kratos.adminUrl, timeoutMs: 100 }).count());
    expect(error.message).toBe("Kratos's admin API did not answer within 100 ms.");
  });

  for (const fault of ["hang", 500]) {
    it(`stop with the caller's own reason when aborted during a ${fault}`, async () => {
      const [controller, reason] = [new AbortController(), new Error("Shutting down.")];
      kratos.fault(() => {
        setTimeout(() => controller.abort(reason), 20);
        return fault;
      });
      const patient = new KratosAdmin({ url: kratos.adminUrl, retryDelayMs: 60_000 });
      expect(await failure(patient.page(null, controller.signal))).toBe(reason);
      expect(kratos.calls.count()).toBe(1);
    });
  }

  it("follow no redirect", async () => {
    kratos.fault(() => Response.redirect(`${ketoServer.readUrl}/namespaces`, 307));
    expect((await failure(admin.get(user.id))).message).toMatch(/HTTP 307/);
    expect(ketoServer.calls.count()).toBe(0);
  });

  it("do not take a proxy's 404 page for a deleted identity", async () => {
    kratos.fault(() => new Response("Not Found", { status: 404 }));
    expect((await failure(admin.get(user.id))).code).toBe("kratos_unavailable");
  });

  it("leave credentials and personal data out of their errors", async () => {
    kratos.fault({ admin: "drop" });
    const url = kratos.adminUrl.replace("//", "//roster:hunter2@");
    const lookup = new KratosAdmin({ url, retryDelayMs: 1 }).findByIdentifier(user.traits.email);
    expect(Deno.inspect(await failure(lookup), { depth: 9 })).not.toMatch(/hunter2|gdhong/);
  });

  it("refuse an empty URL, which the Ory client would replace with its own", () => {
    expect(() => new KratosAdmin({ url: "" })).toThrow("needs an http(s) URL");
  });

  it("do not read an outage as being signed out, and ask nothing for no credential", async () => {
    const client = new KratosPublic({ url: kratos.publicUrl, retryDelayMs: 1 });
    kratos.fault({ public: 500 });
    expect(await client.whoami(new Headers())).toEqual({ kind: "none" });
    expect(kratos.calls.count()).toBe(0);
    const headers = new Headers({ "x-session-token": kratos.sessionFor(user.id) });
    expect((await failure(client.whoami(headers))).code).toBe("kratos_unavailable");
  });

  it("say when a recovery method is turned off", async () => {
    const error = { code: 404, reason: "This endpoint was disabled by system administrator." };
    kratos.fault(() => Response.json({ error }, { status: 404 }));
    const sessions = new KratosSessions({ url: kratos.adminUrl });
    expect((await failure(sessions.recoveryLink(user.id))).code).toBe("recovery_disabled");
  });

  it("read 300 grants in two calls, and fail if either does", async () => {
    for (let index = 0; index < 300; index++) ketoServer.grantTenant(user.id, `tenant-${index}`);
    expect(await keto.grants(user.id)).toHaveLength(300);
    expect(ketoServer.calls.count()).toBe(2);
    ketoServer.fault(({ url }) => url.searchParams.has("subject_id") ? 500 : null);
    expect(await failure(keto.grants(user.id))).toMatchObject({
      status: 503,
      code: "keto_unavailable",
    });
  });

  it("store one membership when a change is repeated after a lost reply", async () => {
    ketoServer.fault({ write: "lose_reply" });
    expect((await failure(keto.changeMemberships(user.id, { add: ["a"] }))).status).toBe(503);
    await keto.changeMemberships(user.id, { add: ["a"] });
    expect(ketoServer.tuples().filter(({ relation }) => relation === "members")).toHaveLength(1);
  });

  it("write nothing to Keto without a user id or a write URL", async () => {
    expect(await failure(keto.forget(undefined))).toBeInstanceOf(TypeError);
    const readOnly = new Keto({ readUrl: ketoServer.readUrl });
    expect((await failure(readOnly.forget(user.id))).code).toBe("keto_read_only");
    expect(ketoServer.calls.count()).toBe(0);
  });
});
