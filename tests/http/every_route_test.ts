import { relative } from "node:path";
import { pathToFileURL } from "node:url";
import { Validator } from "@cfworker/json-schema";
import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import postgres from "postgres";
import { filesUnder, ROOT } from "@/cli/launcher/paths.ts";
import { OPERATIONS } from "@/lib/http/openapi/operations.ts";
import { startWorld } from "@/tests/support/world.ts";
import { startPostgres } from "@/tools/provision/postgres.ts";
import { startWorks } from "@/tools/stand_ins/works/works.ts";

// Statuses for: anonymous, no grant, an admin of another tenant, of the user's tenant, of everyone.
const ROLES = ["anonymous", "no grant", "foreign admin", "own admin", "global admin"];
const open = (status) => ROLES.map(() => status);
const anyAdmin = (status = 200) => [401, 403, status, status, status];
const inScope = (status = 200) => [401, 403, 404, status, status];
const globalOnly = (status = 200) => [401, 403, 403, 403, status];
const page = ([, ...statuses]) => [303, ...statuses];

function dump() {
  const body = new FormData();
  body.set("users", new File(["id,email,name\n1,old@x.example,옛사람\n"], "users.csv"));
  return { body };
}

/** Each route with its statuses, and what to send about a user of the tenant `soft`. */
const ROUTES = {
  "GET /": [open(302)],
  "GET /healthz": [open(200)],
  "GET /readyz": [open(200)],
  "GET /sign-in": [open(303)],
  "GET /sign-out": [open(200)],
  "POST /sign-out": [open(303)],
  "GET /recovery": [open(303)],
  "GET /settings": [open(303)],
  "GET /metrics": [globalOnly()],
  "POST /v1/hooks/kratos": [open(401), ({ id }) => ({ json: { identity_id: id } })],

  "GET /admin/users": [page(anyAdmin())],
  "GET /admin/users/new": [page(anyAdmin())],
  "GET /admin/users/import": [page(anyAdmin())],
  "GET /admin/users/:id": [page(inScope())],
  "GET /admin/users/:id/edit": [page(inScope())],
  "GET /admin/tenants": [page(anyAdmin())],
  "GET /admin/mirror": [page(anyAdmin())],
  "GET /admin/works": [page(globalOnly())],
  "GET /admin/drift": [page(globalOnly())],

  "GET /v1/me": [anyAdmin()],
  "GET /v1/openapi.json": [anyAdmin()],
  "GET /v1/admin/users": [anyAdmin()],
  "POST /v1/admin/users": [
    inScope(201),
    ({ email }) => ({ json: { email: `new.${email}`, tenantSlug: "soft" } }),
  ],
  "GET /v1/admin/users/:id": [inScope()],
  "PATCH /v1/admin/users/:id": [inScope(), () => ({ json: { name: "새이름" } })],
  "DELETE /v1/admin/users/:id": [inScope()],
  "GET /v1/admin/users/:id/sessions": [inScope()],
  "DELETE /v1/admin/users/:id/sessions": [inScope(204)],
  "DELETE /v1/admin/users/:id/sessions/:sessionId": [inScope(204)],
  "POST /v1/admin/users/:id/recovery": [inScope(201), () => ({ json: { method: "code" } })],
  "POST /v1/admin/users/bulk": [
    anyAdmin(),
    ({ id }) => ({ json: { ids: [id], action: "status", status: "suspended" } }),
  ],
  "GET /v1/admin/users/export": [anyAdmin()],
  "POST /v1/admin/users/import": [anyAdmin(), ({ id }) => ({ body: `id,name\n${id},새이름\n` })],
  "GET /v1/admin/login-ids/:loginId": [anyAdmin()],
  "GET /v1/admin/email-availability": [anyAdmin(), ({ email }) => ({ query: `email=${email}` })],
  "GET /v1/admin/tenants": [anyAdmin()],
  "GET /v1/admin/org-context": [inScope(), () => ({ query: "tenantSlug=soft" })],
  "GET /v1/admin/mirror": [anyAdmin(), () => ({ query: "details=true" })],
  "GET /v1/admin/works/comparison": [globalOnly()],
  "POST /v1/admin/works/apply": [
    globalOnly(),
    ({ id }) => ({ json: { rows: [{ id, actions: ["create"] }] } }),
  ],
  "GET /v1/admin/drift": [globalOnly()],
  "POST /v1/admin/drift": [globalOnly(), dump],
  "POST /v1/admin/mirror/sync": [globalOnly(202)],
};

async function routesOnDisk() {
  const routes = [];
  for (const file of filesUnder(`${ROOT}/routes`).filter((file) => !/\/_\w+\.tsx?$/.test(file))) {
    const path = `/${relative(`${ROOT}/routes`, file)}`.replace(/(\/index)?\.tsx?$/, "").replace(
      /\[(\w+)\]/g,
      ":$1",
    );
    const { handler = { GET: null } } = await import(pathToFileURL(file).href);
    for (const method of typeof handler === "function" ? ["ALL"] : Object.keys(handler)) {
      routes.push(`${method} ${path || "/"}`);
    }
  }
  return routes.sort();
}

describe("every route", () => {
  const stack = new AsyncDisposableStack();
  let world, tokens, document;
  beforeAll(async () => {
    const works = stack.adopt(await startWorks(), (works) => works.stop());
    const legacy = stack.adopt(await startPostgres(), (server) => server.stop());
    const sql = postgres(legacy.url);
    await sql`create table users as select 1 as id, 'old@x.example' as email`;
    await sql.end();
    world = stack.use(
      await startWorld({ users: 30, env: { ...works.env, LEGACY_DATABASE_URL: legacy.url } }),
    );
    const admins = [[], [world.tenant("construction").id], [world.tenant("soft").id]].map((ids) =>
      world.addAdmin(...ids)
    );
    tokens = [null, ...admins.map(({ token }) => token), world.admin.token];
    document = (await world.api("/v1/openapi.json")).body;
  });
  afterAll(() => stack.disposeAsync());

  let serial = 0;
  async function addTarget() {
    const [loginId, email] = [`target${++serial}`, `target${serial}@x.example`];
    const { id } = world.addUser({ email, name: "비밀대상", login_id: loginId }, {
      metadata_public: { tenant_id: world.tenant("soft").id },
    });
    world.kratos.sessionFor(id);
    await world.services.mirror.writes.follow(id);
    return { id, email, loginId, sessionId: (await world.services.kratosSessions.list(id))[0].id };
  }

  /** The reply must fit the served description, and hold no field that it lacks. */
  function expectDescribed(route, response, text) {
    const [method, path] = route.split(" ");
    const { responses } = document.paths[path.replace(/:(\w+)/g, "{$1}")][method.toLowerCase()];
    const { content } = response.ok
      ? responses[response.status]
      : document.components.responses.Error;
    const type = response.headers.get("content-type")?.split(";")[0];
    expect(Object.keys(content ?? {})).toEqual(text === "" ? [] : [type]);
    if (type !== "application/json") return;
    const body = JSON.parse(text);
    expect(new Validator(content[type].schema, "2020-12").validate(body).errors).toEqual([]);
    if (response.ok) expect(OPERATIONS[route].replies[response.status].parse(body)).toEqual(body);
  }

  it("is in the table", async () => {
    expect(await routesOnDisk()).toEqual(Object.keys(ROUTES).sort());
  });

  it("for programs is in the API description", () => {
    const forPrograms = Object.keys(ROUTES).filter((route) =>
      / \/(v1\/|healthz|readyz|metrics)/.test(route)
    );
    expect(Object.keys(OPERATIONS).sort()).toEqual(forPrograms.sort());
  });

  for (const [route, [statuses, requestFor = () => ({})]] of Object.entries(ROUTES)) {
    it(`${route} answers each role as it should`, async () => {
      const [method, pattern] = route.split(" ");
      const seen = [];
      for (const [at, role] of ROLES.entries()) {
        const target = await addTarget();
        const before = structuredClone(world.kratos.get(target.id));
        const { query = "", ...init } = requestFor(target);
        const path = pattern.replace(/:(\w+)/g, (_, name) => target[name]);
        const response = await world.call(`${path}?${query}`, { ...init, method, as: tokens[at] });
        const text = await response.text();
        seen.push([role, response.status]);

        expect(response.headers.get("cache-control")).toBe("no-store");
        if (route in OPERATIONS) expectDescribed(route, response, text);
        if (at > ROLES.indexOf("foreign admin")) continue;
        expect(["비밀대상", world.tenant("soft").id].filter((secret) => text.includes(secret)))
          .toEqual([]);
        expect(world.kratos.get(target.id)).toEqual(before);
      }
      expect(seen).toEqual(ROLES.map((role, at) => [role, statuses[at]]));
    });
  }

  it("describes the hook's reply to Kratos", async () => {
    const headers = { "X-Webhook-Secret": world.env.WEBHOOK_SECRET };
    const response = await world.call("/v1/hooks/kratos", {
      as: null,
      headers,
      json: { identity_id: world.admin.id },
    });
    expect(response.status).toBe(200);
    expectDescribed("POST /v1/hooks/kratos", response, await response.text());
  });
});
