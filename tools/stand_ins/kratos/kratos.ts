import type { Schema } from "@cfworker/json-schema";
import defaultSchema from "@/deploy/kratos/identity.schema.json" with { type: "json" };
import type { Identity } from "@/lib/ory/identity.ts";
import { listen, type Port, redirect } from "../port.ts";
import { type Calls, type FaultRule, Traffic } from "../traffic.ts";
import { Courier, type NewMessage } from "./courier.ts";
import { credentialRoutes } from "./credentials.ts";
import { Directory } from "./directory.ts";
import { Flows } from "./flows.ts";
import { identityReads } from "./identity_reads.ts";
import { identityWrites } from "./identity_writes.ts";
import { loginRoutes } from "./login.ts";
import { recoveryRoutes } from "./recovery.ts";
import { sessionRoutes } from "./session_routes.ts";
import { type SessionFacts, Sessions } from "./sessions.ts";
import { settingsRoutes } from "./settings.ts";
import { Site, type SiteSettings } from "./site.ts";
import type { State } from "./state.ts";
import { now } from "./time.ts";
import { TraitSchema } from "./trait_schema.ts";

type PortName = "admin" | "public";

export interface Secrets {
  password?: string;
  /** In base 32. `totpCode` in totp.ts gives the current code. */
  totpSecret?: string;
}

/** A running Kratos stand-in. Its methods change the data directly, and count as no call. */
export interface KratosStandIn {
  adminUrl: string;
  publicUrl: string;
  calls: Calls;
  /** Changes the settings that are given, and keeps the rest. */
  configure(settings: SiteSettings): void;
  /**
   * Stores or replaces an identity without any check, fills in what it lacks, and returns it.
   * Without `verifiable_addresses`, all are verified. Credentials and secrets not given are kept.
   * An unknown `schema_id` makes it unreadable, as in Kratos.
   */
  put(identity: Partial<Identity>, secrets?: Secrets): Identity;
  remove(id: string): void;
  get(id: string): Identity | undefined;
  /** Every identity, in id order. */
  identities(): Identity[];
  /** A new session's token: an `X-Session-Token`, a bearer or an `ory_kratos_session` cookie. */
  sessionFor(id: string, options?: { secondFactor?: boolean }): string;
  /** Stores a session, such as one that has ended. Add each user's oldest first. */
  addSession(id: string, facts: SessionFacts): void;
  /** Stores a message as if the courier had handled it. */
  addMessage(message: NewMessage): void;
  /** Changes some traits as their owner would, and resolves when the web hook has answered. */
  changeSettings(id: string, traits: Record<string, unknown>): Promise<void>;
  /** Adds or replaces an identity schema, as a change of Kratos's config does. */
  putSchema(id: string, schema: object): void;
  /** Sets how requests fail from now on; null ends it. */
  fault(rule: FaultRule<PortName> | null): void;
  stop(): Promise<void>;
}

interface KratosOptions extends SiteSettings {
  /** The first is the default. Without any, the one in deploy/ is used. */
  schemas?: { id: string; schema: object }[];
  /** As in v1.3: one duplicate undoes a batch whose reply says otherwise. */
  rollsBackBatches?: boolean;
  /** Below Kratos's 500, a small directory still takes several pages to scan. */
  maxScanPageSize?: number;
}

/** Starts an empty in-memory imitation of Kratos v26.2.0 on two free loopback ports. */
export async function startKratos(options: KratosOptions = {}): Promise<KratosStandIn> {
  const {
    schemas = [{ id: "default", schema: defaultSchema }],
    rollsBackBatches,
    maxScanPageSize,
    ...settings
  } = options;
  const directory = new Directory(
    new Map(schemas.map(({ id, schema }) => [id, new TraitSchema(schema as Schema)])),
  );
  const site = new Site(settings);
  const sessions = new Sessions(directory);
  const courier = new Courier();
  const traffic = new Traffic<PortName>();
  const ports = await openPorts(
    { directory, sessions, courier, site, flows: new Flows(site) },
    traffic,
    { rollsBackBatches, maxScanPageSize },
  );
  site.publicUrl = ports.public.url;

  return {
    adminUrl: ports.admin.url,
    publicUrl: ports.public.url,
    calls: traffic.calls,
    configure: (changes) => void Object.assign(site.settings, changes),
    put: (identity, secrets) => seed(directory, identity, secrets),
    remove: (id) => void directory.remove(id),
    get: (id) => directory.find(id)?.identity,
    identities: () => directory.after("", Infinity).map((account) => account.identity),
    sessionFor(id, { secondFactor = Boolean(directory.get(id).totpSecret) } = {}): string {
      return sessions.issue(id, secondFactor ? ["password", "totp"] : ["password"], null).token;
    },
    addSession: (id, facts) => void Object.assign(sessions.issue(id, [], null), facts),
    addMessage: (message) => courier.add(message),
    async changeSettings(id, changes): Promise<void> {
      const account = directory.get(id);
      const traits = { ...account.identity.traits as object, ...changes };
      directory.save({ ...account, identity: { ...account.identity, traits } });
      await site.notify(id);
    },
    putSchema: (id, schema) => void directory.schemas.set(id, new TraitSchema(schema as Schema)),
    fault: (rule) => void (traffic.rule = rule),
    stop: async () => void await Promise.all([ports.admin.stop(), ports.public.stop()]),
  };
}

function seed(directory: Directory, fields: Partial<Identity>, secrets?: Secrets): Identity {
  const createdAt = fields.created_at ?? now();
  const identity: Identity = {
    id: fields.id ?? crypto.randomUUID(),
    schema_id: directory.schemas.keys().next().value!,
    state: "active",
    traits: {},
    metadata_public: null,
    metadata_admin: null,
    created_at: createdAt,
    updated_at: createdAt,
    ...fields,
  };
  const stored = directory.find(identity.id);
  const account = { ...stored, ...secrets, identity };
  identity.credentials ??= stored?.identity.credentials;
  identity.verifiable_addresses ??= directory.addresses(account, "verifyVia")
    .map((address) => ({ ...address, verified: true, verified_at: createdAt }));
  return directory.put(account).identity;
}

async function openPorts(
  state: State,
  traffic: Traffic<PortName>,
  { rollsBackBatches = false, maxScanPageSize = 500 }: KratosOptions,
): Promise<Record<PortName, Port>> {
  const { directory, flows, site } = state;
  const [session, recovery] = [sessionRoutes(state), recoveryRoutes(state)];
  const ready = (): Response => Response.json({ status: "ok" });
  const admin = await listen({
    name: "admin",
    traffic,
    routes: {
      "GET /admin/health/ready": ready,
      ...identityReads(directory, maxScanPageSize),
      ...identityWrites(directory, rollsBackBatches),
      ...credentialRoutes(directory),
      ...state.courier.routes(),
      ...session.admin,
      ...recovery.admin,
    },
    fallback: ({ pathname, search }) =>
      pathname.startsWith("/admin/")
        ? undefined
        : redirect(site.publicUrl + pathname + search, 307),
  });
  const routes = {
    "GET /health/ready": ready,
    "GET /schemas": () =>
      Response.json([...directory.schemas].map(([id, { json }]) => ({ id, schema: json }))),
    ...flows.routes(),
    ...loginRoutes(state),
    ...settingsRoutes(state),
    ...session.public,
    ...recovery.public,
  };
  const fallback = ({ pathname, search }: URL): Response | undefined =>
    /^\/admin\/(?!health)/.test(pathname)
      ? redirect(admin.url + pathname + search, 307)
      : undefined;
  return { admin, public: await listen({ name: "public", traffic, routes, fallback }) };
}
