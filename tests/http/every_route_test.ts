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

/**
 * Every kind of requester. The user whom a request is about has `soft` as primary tenant and has
 * joined `logistics`. Each role is held on the tenant beside it, or with null globally.
 */
const REQUESTERS = {
  "anonymous": null,
  "no grant": {},
  "foreign admin": { admin: "construction" },
  "viewer": { viewer: "soft" },
  "global viewer": { viewer: null },
  "viewer here, admin elsewhere": { viewer: "soft", admin: "construction" },
  "helpdesk": { helpdesk: "soft" },
  "global helpdesk": { helpdesk: null },
  "admin of the joined tenant": { admin: "logistics" },
  "admin": { admin: "soft" },
  "global admin": { admin: null },
};
const NAMES = Object.keys(REQUESTERS);
const ALLOWED = {
  view: NAMES.slice(NAMES.indexOf("viewer")),
  inspect: NAMES.slice(NAMES.indexOf("helpdesk")),
  support: ["helpdesk", "global helpdesk", "admin", "global admin"],
  manage: ["admin", "global admin"],
  manage_raw: ["global admin"],
};

// Each of these gives the status that a requester must get.
const open = (status) => () => status;
const only = (names, status) => (name) =>
  name === "anonymous" ? 401 : names.includes(name) ? status : 403;
const holding = (...roles) =>
  NAMES.filter((name) => roles.some((it) => it in (REQUESTERS[name] ?? {})));
const anyRole = (status = 200) => only(holding("viewer", "helpdesk", "admin"), status);
const needs = (role, status = 200) => only(holding(role, "admin"), status);
const globalOnly = (status = 200) => only(["global admin"], status);
const hiddenFrom = (names, statusOf) => (name) => names.includes(name) ? 404 : statusOf(name);
const page = (statusOf) => (name) => name === "anonymous" ? 303 : statusOf(name);
const onTenant = (permission, status = 200) =>
  hiddenFrom(["foreign admin", "admin of the joined tenant"], only(ALLOWED[permission], status));
const onUser = (permission, status = 200) =>
  Object.assign(hiddenFrom(["foreign admin"], only(ALLOWED[permission], status)), { permission });
const onGrant = (status) => Object.assign(onTenant("manage", status), { permission: "manage" });

function dump() {
  const body = new FormData();
  body.set("users", new File(["id,email,name\n1,old@x.example,옛사람\n"], "users.csv"));
  return { body };
}

/** Each route with its statuses, what to send about a user, and what that user needs first. */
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

  "GET /admin/users": [page(anyRole())],
  "GET /admin/users/new": [page(needs("admin"))],
  "GET /admin/users/import": [page(needs("admin"))],
  "GET /admin/users/:id": [page(onUser("view"))],
  "GET /admin/users/:id/edit": [page(onUser("manage"))],
  "GET /admin/audit": [page(only(holding("helpdesk", "admin"), 200))],
  "GET /admin/users/:id/raw": [page(onUser("manage_raw"))],
  "GET /admin/tenants": [page(anyRole())],
  "GET /admin/access": [page(needs("admin"))],
  "GET /admin/mirror": [page(anyRole())],
  "GET /admin/works": [page(globalOnly())],
  "GET /admin/drift": [page(globalOnly())],

  "GET /v1/me": [anyRole()],
  "GET /v1/openapi.json": [anyRole()],
  "GET /v1/admin/users": [anyRole()],
  "POST /v1/admin/users": [
    onTenant("manage", 201),
    ({ email }) => ({ json: { email: `new.${email}`, tenantSlug: "soft" } }),
  ],
  "GET /v1/admin/users/:id": [onUser("view")],
  "PATCH /v1/admin/users/:id": [onUser("manage"), () => ({ json: { name: "새이름" } })],
  "DELETE /v1/admin/users/:id": [onUser("manage")],
  "GET /v1/admin/users/:id/sessions": [onUser("inspect")],
  "DELETE /v1/admin/users/:id/sessions": [onUser("support", 204)],
  "DELETE /v1/admin/users/:id/sessions/:sessionId": [onUser("support", 204)],
  "POST /v1/admin/users/:id/recovery": [
    onUser("support", 201),
    () => ({ json: { method: "code" } }),
  ],
  "DELETE /v1/admin/users/:id/credentials/:type": [onUser("support")],
  "PUT /v1/admin/users/:id/password": [
    onUser("manage"),
    () => ({ json: { password: "a new passphrase" } }),
  ],
  "POST /v1/admin/users/:id/addresses/verify": [
    onUser("manage"),
    ({ email }) => ({ json: { value: email } }),
  ],
  "GET /v1/admin/users/:id/messages": [onUser("inspect")],
  "GET /v1/admin/users/:id/raw": [onUser("manage_raw")],
  "PATCH /v1/admin/users/:id/raw": [
    onUser("manage_raw"),
    ({ id }) => ({ json: { externalId: id } }),
  ],
  "POST /v1/admin/users/bulk": [
    needs("admin"),
    ({ id }) => ({ json: { ids: [id], action: "status", status: "suspended" } }),
  ],
  "GET /v1/admin/users/matches": [anyRole()],
  "GET /v1/admin/users/export": [anyRole()],
  "POST /v1/admin/users/import": [
    needs("admin"),
    ({ id }) => ({ body: `id,name\n${id},새이름\n` }),
  ],
  "GET /v1/admin/login-ids/:loginId": [needs("admin")],
  "GET /v1/admin/email-availability": [
    needs("admin"),
    ({ email }) => ({ query: `email=${email}` }),
  ],
  "GET /v1/admin/users/:id/history": [onUser("inspect")],
  "GET /v1/admin/audit": [only(holding("helpdesk", "admin"), 200)],
  "GET /v1/admin/audit/export": [only(holding("helpdesk", "admin"), 200)],
  "GET /v1/admin/grants": [needs("admin")],
  "POST /v1/admin/grants": [
    onGrant(201),
    ({ id }) => ({ json: { userId: id, role: "helpdesk", tenantSlug: "soft" } }),
  ],
  "DELETE /v1/admin/grants": [
    onGrant(204),
    ({ id }) => ({ query: `userId=${id}&role=viewer&tenantSlug=soft` }),
    (world, { id }) => world.keto.grantTenant(id, world.tenant("soft").id, "viewer"),
  ],
  "GET /v1/admin/tenants": [anyRole()],
  "GET /v1/admin/org-context": [onTenant("view"), () => ({ query: "tenantSlug=soft" })],
  "GET /v1/admin/mirror": [anyRole(), () => ({ query: "details=true" })],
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
      await startWorld({
        users: 30,
        env: { ...works.env, LEGACY_DATABASE_URL: legacy.url, AUDIT_DATABASE_URL: legacy.url },
      }),
    );
    tokens = Object.fromEntries(NAMES.map((name) => [name, sessionOf(REQUESTERS[name])]));
    document = (await world.api("/v1/openapi.json")).body;
  });
  afterAll(() => stack.disposeAsync());

  function sessionOf(roles) {
    if (roles === null) return null;
    const { id, token } = world.addAdmin();
    for (const [role, slug] of Object.entries(roles)) {
      if (slug === null) world.keto.grantGlobal(id, role);
      else world.keto.grantTenant(id, world.tenant(slug).id, role);
    }
    return token;
  }

  let serial = 0;
  async function addTarget() {
    const [loginId, email] = [`target${++serial}`, `target${serial}@x.example`];
    const { id } = world.addUser({ email, name: "비밀대상", login_id: loginId }, {
      metadata_public: { tenant_id: world.tenant("soft").id },
      verifiable_addresses: [],
      credentials: { lookup_secret: { identifiers: [] } },
    });
    world.kratos.addMessage({ recipient: email, code: "123456" });
    world.keto.join(id, world.tenant("logistics").id);
    world.kratos.sessionFor(id);
    await world.services.mirror.writes.follow(id);
    const sessionId = (await world.services.kratosSessions.list(id))[0].id;
    return { id, email, loginId, sessionId, type: "lookup_secret" };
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

  it("about one user names the permission that it needs", () => {
    const aboutUser = Object.keys(ROUTES).filter((route) => route.includes("/v1/admin/users/:id"));
    expect(aboutUser.filter((route) => !ROUTES[route][0].permission)).toEqual([]);
  });

  it("for programs is in the API description", () => {
    const forPrograms = Object.keys(ROUTES).filter((route) =>
      / \/(v1\/|healthz|readyz|metrics)/.test(route)
    );
    expect(Object.keys(OPERATIONS).sort()).toEqual(forPrograms.sort());
  });

  /** Sends a route's request about a user, and says whether anything about the user changed. */
  async function send(route, name, target) {
    const [method, pattern] = route.split(" ");
    ROUTES[route][2]?.(world, target);
    const stored = () => JSON.stringify([world.kratos.get(target.id), world.keto.tuples()]);
    const before = stored();
    const { query = "", ...init } = ROUTES[route][1]?.(target) ?? {};
    const path = pattern.replace(/:(\w+)/g, (_, name) => target[name]);
    const response = await world.call(`${path}?${query}`, { ...init, method, as: tokens[name] });
    return { response, text: await response.text(), isChanged: stored() !== before };
  }

  for (const [route, [statusOf]] of Object.entries(ROUTES)) {
    it(`${route} answers each role as it should`, async () => {
      const seen = [];
      for (const name of NAMES) {
        const { response, text, isChanged } = await send(route, name, await addTarget());
        seen.push([name, response.status]);

        expect(response.headers.get("cache-control")).toBe("no-store");
        if (route in OPERATIONS) expectDescribed(route, response, text);
        if (!ALLOWED.support.includes(name)) expect([name, isChanged]).toEqual([name, false]);
        if (ALLOWED.view.includes(name)) continue;
        expect(["비밀대상", world.tenant("soft").id].filter((secret) => text.includes(secret)))
          .toEqual([]);
      }
      expect(seen).toEqual(NAMES.map((name) => [name, statusOf(name)]));
    });

    if (!statusOf.permission) continue;
    it(`${route} hides a user out of scope, and protects one with a wider grant`, async () => {
      const target = await addTarget();
      const hidden = await send(route, "foreign admin", target);
      const unknown = await send(route, "foreign admin", { ...target, id: crypto.randomUUID() });
      expect(hidden.text).toBe(unknown.text);

      if (statusOf.permission === "view") return;
      world.keto.grantTenant(target.id, world.tenant("construction").id);
      for (const name of ALLOWED[statusOf.permission].filter((name) => name !== "global admin")) {
        const { response, text, isChanged } = await send(route, name, target);
        expect([name, response.status, JSON.parse(text).error.code, isChanged])
          .toEqual([name, 403, "user_outranks_you", false]);
      }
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
