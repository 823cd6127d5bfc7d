import { Access, fixedAdmins } from "@/lib/access/access.ts";
import { RateLimit } from "@/lib/access/rate_limit.ts";
import type { Settings } from "@/lib/app/settings/settings.ts";
import { Audit } from "@/lib/audit/audit.ts";
import { History } from "@/lib/audit/history/history.ts";
import { LegacyComparison } from "@/lib/comparisons/legacy_table/legacy_table.ts";
import { WorksClient } from "@/lib/comparisons/works/client.ts";
import { Works } from "@/lib/comparisons/works/works.ts";
import { UnstoredGaps } from "@/lib/mirror/history_gaps.ts";
import { Mirror } from "@/lib/mirror/mirror.ts";
import { Origin } from "@/lib/mirror/origin.ts";
import type { UnknownWrite } from "@/lib/ory/connection.ts";
import { Keto } from "@/lib/ory/keto.ts";
import { KratosAdmin } from "@/lib/ory/kratos_admin.ts";
import { KratosCourier } from "@/lib/ory/kratos_courier.ts";
import { KratosCredentials } from "@/lib/ory/kratos_credentials.ts";
import { KratosPublic } from "@/lib/ory/kratos_public.ts";
import { KratosSessions } from "@/lib/ory/kratos_sessions.ts";
import type { TenantDirectory } from "@/lib/tenants/directory/directory.ts";
import { openDirectory } from "@/lib/tenants/directory/open.ts";
import { SchemaCache } from "@/lib/users/model/schemas.ts";
import { Fallback } from "@/lib/users/read/fallback.ts";
import { ForgivingSearch } from "@/lib/users/read/forgiving_search.ts";
import { type Answer, UserList } from "@/lib/users/read/list.ts";
import { ImportSlots } from "@/lib/users/import_export/import_slots.ts";
import { PageCache } from "@/lib/users/read/page_cache.ts";
import { LookUp } from "@/lib/users/read/look_up.ts";
import { Sources } from "@/lib/users/read/sources.ts";
import { Telemetry } from "./telemetry.ts";

/** Everything that routes and tasks work with. */
export interface Services {
  settings: Settings;
  telemetry: Telemetry;
  audit: Audit;
  /** Null without `AUDIT_DATABASE_URL`. */
  history: History | null;
  kratos: KratosAdmin;
  kratosSessions: KratosSessions;
  kratosCredentials: KratosCredentials;
  kratosCourier: KratosCourier;
  kratosPublic: KratosPublic;
  keto: Keto | null;
  schemas: SchemaCache;
  origin: Origin;
  tenants: TenantDirectory;
  access: Access;
  limits: { reads: RateLimit; writes: RateLimit; imports: ImportSlots };
  mirror: Mirror;
  sources: Sources;
  users: UserList;
  search: ForgivingSearch;
  /** Null without the WORKS settings. */
  works: Works | null;
  drift: LegacyComparison;
  close(): Promise<void>;
}

/** Wires the services together. It waits for none of them, so Roster starts while they are down. */
export function createServices(
  settings: Settings,
  writeLine: (line: string) => void = console.log,
): Services {
  const { config, oryTimeoutMs: timeoutMs } = settings;
  const { adminUrl, publicUrl, browserUrl } = settings.kratos;
  const telemetry = new Telemetry(settings.logLevel, writeLine);
  // Every client that can write gets these options, so that no caller has to report a lost reply.
  const writing = {
    apiKey: settings.oryApiKey,
    timeoutMs,
    onUnknownWrite: (write: UnknownWrite): Promise<void> => mirror.writes.unknownWrite(write),
  };
  const admin = { url: adminUrl, ...writing };
  const kratos = new KratosAdmin(admin);
  const kratosPublic = new KratosPublic({ url: publicUrl, browserUrl, timeoutMs });
  const tenants = openDirectory(settings);
  const keto = settings.keto &&
    new Keto({ ...settings.keto, ...writing, config: config.keto, hasTenants: tenants.enabled });

  const schemas = new SchemaCache(kratosPublic, config);
  const origin = new Origin(kratos, keto, config, schemas);
  const fallback = new Fallback(origin, settings.fallbackMaxUsers);
  const mirror = new Mirror({ ...settings, origin, telemetry, onChange: () => fallback.forget() });
  const sources = new Sources(mirror, fallback, settings.staleAfterMs, telemetry);
  const cache = new PageCache<Answer>(
    settings.pageCacheMs,
    (hit) => telemetry.count("roster_page_cache_total", { result: hit ? "hit" : "miss" }),
  );
  const history = settings.history &&
    new History({
      ...settings.history,
      telemetry,
      kratos,
      config,
      unstoredGaps: new UnstoredGaps(mirror.store),
    });
  const audit = new Audit(writeLine, settings.auditFile, history);
  const users = new UserList(sources, cache, config.phoneRegion);
  const lookUp = new LookUp({ kratos, keto, schemas, mirror, telemetry });
  const client = settings.works && new WorksClient(settings.works, config.works.scope);

  return {
    settings,
    telemetry,
    audit,
    history,
    kratos,
    kratosSessions: new KratosSessions(admin),
    kratosCredentials: new KratosCredentials(admin),
    kratosCourier: new KratosCourier(admin),
    kratosPublic,
    keto,
    schemas,
    origin,
    tenants,
    access: new Access(kratosPublic, keto ?? fixedAdmins(settings.adminIds), tenants),
    limits: {
      reads: new RateLimit(settings.perMinute.reads, "reads"),
      writes: new RateLimit(settings.perMinute.writes, "writes"),
      imports: new ImportSlots(),
    },
    mirror,
    sources,
    users,
    search: new ForgivingSearch(users, sources, lookUp, fallback),
    works: client &&
      new Works({ client, config, schemas, kratos, keto, tenants, users, sources, audit }),
    drift: new LegacyComparison(
      { origin, tenants, config: config.legacy },
      settings.legacyDatabaseUrl,
    ),
    async close(): Promise<void> {
      fallback.forget();
      await history?.close();
      await Promise.all([mirror.close(), tenants.close()]);
    },
  };
}
