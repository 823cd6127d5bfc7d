import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { parse } from "csv-parse/sync";
import { type Managing, startManaging } from "../support/managing.ts";

const EXPORT = "/v1/admin/users/export";

let world: Managing;
beforeAll(async () => {
  world = await startManaging({ users: 4999, sync: false });
  world.addUser({ email: "last@z.example", name: "=1+1", phone: "+821055550142" }, {
    id: "ffffffff-ffff-4fff-bfff-ffffffffffff",
    metadata_public: { department: '영업, "1팀"', employee_number: "00123" },
  });
  await world.sync();
});
afterAll(() => world.stop());

async function exported(params: Record<string, string> = {}, as?: string) {
  const reply = await world.call(`${EXPORT}?${new URLSearchParams(params)}`, { as });
  return parse(await reply.text(), { columns: true });
}

const ids = (rows) => rows.map(({ id }) => id);

describe("the export", () => {
  it("holds all 5,001 users, whatever the limit, and is audited", async () => {
    expect(new Set(ids(await exported({ limit: "5" }))).size).toBe(5001);
    expect(world.audit().at(-1))
      .toMatchObject({ action: "users.export", outcome: "success", detail: { rows: 5001 } });
  });

  it("holds the list's rows in the list's order", async () => {
    const queries = [
      { search: "김", sort: "name", direction: "desc" },
      { status: "active", tenantSlug: "soft", includeDescendants: "true", sort: "email" },
      { search: "nobody-at-all" },
    ];
    for (const query of queries) {
      expect(ids(await exported(query))).toEqual(ids(await world.listAll(query)));
    }
  });

  it("opens in Korean Excel, with no formula and no lost zero", async () => {
    const reply = await world.call(`${EXPORT}?search=last@z.example`);
    const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(await reply.bytes());
    expect(reply.headers.get("content-disposition")).toMatch(/attachment; .*users-[\d-]+\.csv/);
    expect(text).toMatch(/^\ufeffid,email,.*\r\n.*\r\n$/);
    expect(text).toContain(`,'=1+1,'+821055550142,,active,,,,"영업, ""1팀""",'00123,`);
  });

  it("keeps to a tenant admin's scope", async () => {
    const tenantId = world.tenant("construction").id;
    const { id, token } = world.addAdmin(tenantId);
    expect(ids(await exported({}, token))).toEqual(ids(await world.listAll({}, token)));
    expect(await exported({ search: "last@z.example" }, token)).toEqual([]);
    expect((await world.api(`${EXPORT}?tenantSlug=soft`, { as: token })).status).toBe(404);
    world.keto.revokeTenant(id, tenantId);
    expect((await world.api(EXPORT, { as: token })).status).toBe(403);
  });

  it("says so when the mirror is not ready, and is an error when nothing can answer", async () => {
    const app = await world.startApp({ REDIS_PREFIX: "{empty}:" });
    const reply = await app.call(`${EXPORT}?search=last@z.example`);
    expect(await reply.text()).toContain("last@z.example");
    expect(reply.headers.get("x-mirror-status")).toBe("empty");
    expect(reply.headers.get("content-disposition")).toContain("-mirror-empty.csv");

    const small = await world.startApp({ REDIS_PREFIX: "{empty}:", FALLBACK_MAX_USERS: "10" });
    expect((await small.api(EXPORT)).body.error.code).toBe("identity_mirror_unavailable");
  });

  it("fails visibly if it breaks midway, compressed or not", async () => {
    const { services: { users }, call } = await world.startApp();
    const scan = users.scan.bind(users);
    users.scan = async function* (query, scope) {
      yield (await scan(query, scope).next()).value;
      throw new Error("the second batch is lost, as this test wants");
    };
    for (const encoding of ["identity", "gzip", "br"]) {
      const reply = call(EXPORT, { headers: { "Accept-Encoding": encoding } });
      await expect(reply.then((reply) => reply.text())).rejects.toThrow();
    }
    expect(world.audit().at(-1)).toMatchObject({ outcome: "partial", detail: { rows: 1000 } });
  });
});
