import { Redis } from "ioredis";
import type { Role } from "@/lib/ory/grant.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import type { Tenant } from "@/lib/tenants/directory/tree.ts";
import { makeTenants } from "@/tools/people/tenants.ts";
import { startBackends } from "@/tools/stack/backends.ts";
import { startInstance } from "@/tools/stack/instance.ts";

type Env = Record<string, string | undefined>;

export interface WorldOptions {
  /** Made-up people to start with, besides the global admin. */
  users?: number;
  tenants?: Tenant[];
  env?: Env;
  /** The contents of the config file. */
  config?: object;
  /** False leaves the mirror empty. */
  sync?: boolean;
  backends?: Parameters<typeof startBackends>[1];
}

export interface Call {
  /** A session token; by default the global admin's, and with null none. */
  as?: string | null;
  method?: string;
  json?: unknown;
  body?: BodyInit;
  headers?: Record<string, string>;
}

export const ADMIN_PASSWORD = "correct horse battery staple";

export type World = Awaited<ReturnType<typeof startWorld>>;

/** A real Redis, the Ory stand-ins, a global admin and one Roster, which syncs only when told to. */
export async function startWorld(options: WorldOptions = {}) {
  const backends = await startBackends(options.tenants ?? makeTenants(), options.backends);
  const { kratos, keto, tenants } = backends;
  backends.addPeople(options.users ?? 0);
  const adminIdentity = kratos.put(
    { traits: { email: "root@admin.example", name: "Root Admin" } },
    { password: ADMIN_PASSWORD },
  );
  keto.grantGlobal(adminIdentity.id);
  const admin = {
    id: adminIdentity.id,
    email: "root@admin.example",
    token: kratos.sessionFor(adminIdentity.id),
  };

  const configFile = `${backends.redis.dir}/config.json`;
  Deno.writeTextFileSync(configFile, JSON.stringify(options.config ?? {}));
  // Test files share a few cores, where the production time-out would now and then run out.
  const env = {
    ...backends.env,
    ROSTER_CONFIG: configFile,
    REDIS_TIMEOUT_MS: "10000",
    ...options.env,
  };
  const logs: string[] = [];
  const stops: (() => unknown)[] = [];

  /** Starts another Roster on the same backends. */
  async function startApp(overrides: Env = {}) {
    const instance = await startInstance({ ...env, ...overrides }, (line) => logs.push(line));
    stops.push(instance.stop);

    function call(path: string, { as = admin.token, json, headers, ...init }: Call = {}) {
      return fetch(instance.url + path, {
        redirect: "manual",
        ...(json !== undefined && { method: "POST", body: JSON.stringify(json) }),
        ...init,
        headers: {
          ...(as && { "X-Session-Token": as }),
          ...(json !== undefined && { "Content-Type": "application/json" }),
          ...headers,
        },
      });
    }

    /** A call whose reply is JSON or empty. */
    async function api(path: string, init?: Call) {
      const response = await call(path, init);
      const text = await response.text();
      return {
        status: response.status,
        headers: response.headers,
        body: text ? JSON.parse(text) : null,
      };
    }

    /** One page of the users list, which must succeed. */
    async function list(params: Record<string, string> = {}, as?: string) {
      const { status, body } = await api(`/v1/admin/users?${new URLSearchParams(params)}`, { as });
      if (status !== 200) throw new Error(`the list answered ${status}: ${JSON.stringify(body)}`);
      return body;
    }

    /** Like `list`, but a user whom the mirror lacks stays missing: Kratos is asked only for one word. */
    function listWithoutLookUp(params: Record<string, string>, as?: string) {
      return list({ ...params, search: `${params.search} ${params.search}` }, as);
    }

    /** The items of every page. */
    async function listAll(params: Record<string, string> = {}, as?: string) {
      const items = [];
      for (let cursor = ""; cursor !== null;) {
        const page = await list({ limit: "200", ...params, cursor }, as);
        items.push(...page.items);
        cursor = page.nextCursor;
      }
      return items;
    }

    /** A whole sync, which must succeed. */
    async function sync() {
      const record = await instance.services.mirror.syncer.run();
      if (record?.error !== null) throw new Error(`the sync did not finish: ${record?.error}`);
      return record;
    }

    return { ...instance, call, api, list, listWithoutLookUp, listAll, sync };
  }

  const app = await startApp();
  backends.connect(app.url);
  if (options.sync ?? true) await app.sync();
  let client: Redis | undefined;

  return {
    ...backends,
    ...app,
    env,
    admin,
    /** Log and audit lines of every instance. */
    logs,
    startApp,
    /** A direct connection to Redis. */
    get raw() {
      return client ??= new Redis(backends.redis.url).on("error", () => {});
    },
    tenant(slug: string) {
      return tenants.find((tenant) => tenant.slug === slug)!;
    },
    /** Puts an identity into Kratos, but not into the mirror. */
    addUser(traits: object, more: Partial<Identity> = {}) {
      return kratos.put({ traits, ...more });
    },
    /** A new identity, in no tenant, that administers the given ones; with none, it has no grant. */
    addAdmin(...tenantIds: string[]) {
      const { id } = kratos.put({ traits: { email: `${crypto.randomUUID()}@admin.example` } });
      for (const tenantId of tenantIds) keto.grantTenant(id, tenantId);
      return { id, token: kratos.sessionFor(id) };
    },
    /** A new identity, in no tenant, with a role on the given ones; with none, a global role. */
    addStaff(role: Role, ...tenantIds: string[]) {
      const staff = this.addAdmin();
      for (const tenantId of tenantIds) keto.grantTenant(staff.id, tenantId, role);
      if (tenantIds.length === 0) keto.grantGlobal(staff.id, role);
      return staff;
    },
    async stop() {
      client?.disconnect();
      await Promise.all(stops.map((stop) => stop()));
      await backends.stop();
    },
    [Symbol.asyncDispose]() {
      return this.stop();
    },
  };
}
