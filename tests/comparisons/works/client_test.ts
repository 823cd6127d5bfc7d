import { createPrivateKey } from "node:crypto";
import { expect } from "@std/expect";
import { afterAll, beforeAll, beforeEach, describe, it } from "@std/testing/bdd";
import { WorksClient } from "@/lib/comparisons/works/client.ts";
import { readWorksSettings } from "@/lib/comparisons/works/config.ts";
import { startWorks, type WorksStandIn } from "@/tools/stand_ins/works/works.ts";

const LIST = "GET /v1.0/users";
let works: WorksStandIn;

beforeAll(async () => {
  works = await startWorks();
  for (let n = 0; n < 250; n++) works.directory.put({ email: `user${n}@gaon.example` });
});
beforeEach(() => {
  works.fault(null);
  works.calls.reset();
  works.gate.options.tokenSeconds = 3600;
});
afterAll(() => works.stop());

const connect = (env = {}, scope = "user") =>
  new WorksClient(readWorksSettings({ ...works.env, ...env })!, scope, { retryDelayMs: 1 });
const listAll = async (client = connect()) => (await Array.fromAsync(client.list())).flat();
const codeOf = (work: Promise<unknown>) => work.then(() => null, (error) => error.code);

describe("the WORKS settings", () => {
  it("are absent without any, and name each that is missing from some", () => {
    expect(readWorksSettings({ PORT: "1" })).toBeNull();
    const { WORKS_CLIENT_SECRET: _, WORKS_DOMAIN_ID: __, ...some } = works.env;
    expect(() => readWorksSettings(some)).toThrow(
      /WORKS_CLIENT_SECRET is required.*\n.*WORKS_DOMAIN_ID/,
    );
    expect(() => connect({ WORKS_PRIVATE_KEY: "key.pem" })).toThrow("WORKS_PRIVATE_KEY must be");
  });

  it("take a PKCS#8 or PKCS#1 key, with real or written line breaks", async () => {
    const key = createPrivateKey(works.env.WORKS_PRIVATE_KEY!);
    for (const type of ["pkcs8", "pkcs1"] as const) {
      for (const lineBreak of ["\n", "\r\n", "\\n"]) {
        const pem = key.export({ type, format: "pem" }).toString().replaceAll("\n", lineBreak);
        expect(await connect({ WORKS_PRIVATE_KEY: pem }).get("user1@gaon.example")).not.toBeNull();
      }
    }
  });
});

describe("the WORKS client", () => {
  it("follows cursors with one token", async () => {
    expect(new Set((await listAll()).map(({ id }) => id)).size).toBe(250);
    expect([works.calls.count(LIST), works.calls.count("POST /token")]).toEqual([3, 1]);
  });

  it("renews a token that is about to expire, and one that was revoked", async () => {
    works.gate.options.tokenSeconds = 30;
    await listAll();
    expect([works.calls.count(LIST), works.calls.count("POST /token")]).toEqual([3, 3]);

    works.gate.options.tokenSeconds = 3600;
    const client = connect();
    await client.get("nobody");
    works.gate.tokens.clear();
    expect(await listAll(client)).toHaveLength(250);
  });

  it("names wrong credentials, a wrong domain and a read-only scope", async () => {
    await expect(listAll(connect({ WORKS_CLIENT_SECRET: "x" }))).rejects.toThrow(
      "WORKS_CLIENT_SECRET",
    );
    await expect(listAll(connect({ WORKS_DOMAIN_ID: "7" }))).rejects.toThrow("WORKS_DOMAIN_ID");
    const write = connect({}, "user.read").setSuspension("user1@gaon.example", "suspend");
    expect(await codeOf(write)).toBe("works_unauthorized");
  });

  it("waits for the next window rather than exceed the quota, and waits out a 429", async () => {
    const tight = await startWorks({ quota: { requests: 2, windowSeconds: 1 } });
    try {
      for (let n = 0; n < 350; n++) tight.directory.put({ email: `user${n}@gaon.example` });
      expect(await listAll(connect(tight.env))).toHaveLength(350);
      expect(tight.gate.refusals).toBe(0);
    } finally {
      await tight.stop();
    }
    works.fault(({ route }) => route === LIST && works.calls.count(LIST) % 2 ? 429 : null);
    expect(await listAll()).toHaveLength(250);
  });

  it("gives up on endless 429s", async () => {
    works.fault(({ route }) => route === LIST ? 429 : null);
    expect(await codeOf(listAll())).toBe("works_rate_limited");
  });

  it("repeats a read that fails, but never a write", async () => {
    works.fault(({ route }) =>
      route !== "POST /token" && works.calls.count(route) === 1 ? 503 : null
    );
    expect(await listAll()).toHaveLength(250);
    expect(await codeOf(connect().update("user1@gaon.example", {}))).toBe("works_unavailable");
    expect(works.calls.count("PATCH /v1.0/users/:id")).toBe(1);
  });

  it("never takes a doubtful page for the last", async () => {
    const users = [...works.directory.users.values()].slice(0, 100);
    const faults = [
      () => "drop" as const,
      () => 500,
      () => new Response('{"users":[{"userId"'),
      () => Response.json({}),
      () => Response.json({ users }),
      () => Response.json({ users, responseMetaData: { nextCursor: "+/100==" } }),
    ];
    for (const fault of faults) {
      works.fault(({ url }) => url.searchParams.has("cursor") ? fault() : null);
      expect(await codeOf(listAll())).toBe("works_listing_incomplete");
    }
  });

  it("passes on what the documented rules reject", async () => {
    const client = connect();
    const good = {
      email: "new@gaon.example",
      userName: { lastName: "김", firstName: null },
      privateEmail: "a@b.example",
    };
    const faults = [{ email: "a+b@gaon.example" }, { email: "user1@gaon.example" }, {
      cellPhone: "010 1",
    }, { privateEmail: undefined }];
    for (const fault of faults) {
      expect(await codeOf(client.create({ ...good, ...fault }))).toBe("works_rejected");
    }
    expect(await codeOf(client.create(good))).toBeNull();
    expect(await codeOf(client.setSuspension(good.email, "suspend"))).toBe("works_rejected");
  });
});
