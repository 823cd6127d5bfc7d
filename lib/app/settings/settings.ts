import type { LogLevel } from "@/lib/app/telemetry.ts";
import { messageOf, SettingsError } from "@/lib/base/errors.ts";
import { describeIssues } from "@/lib/base/parse.ts";
import { readTextFile } from "@/lib/base/read_text.ts";
import { readWorksSettings, type WorksSettings } from "@/lib/comparisons/works/config.ts";
import { HASH_TAG } from "@/lib/mirror/redis/slots.ts";
import type { StoreOptions } from "@/lib/mirror/redis/store.ts";
import { type Config, configWarnings, readConfig } from "./config.ts";
import { type Environment, environmentSchema } from "./environment.ts";

export interface Settings {
  kratos: { adminUrl: string; publicUrl: string; browserUrl: string };
  kratosDatabaseUrl: string | null;
  keto: { readUrl: string; writeUrl?: string } | null;
  oryApiKey: string | undefined;
  oryTimeoutMs: number;
  adminIds: string[];
  redis: StoreOptions;
  tenantsFile: string | null;
  databaseUrl: string | null;
  legacyDatabaseUrl: string | null;
  works: WorksSettings | null;
  config: Config;
  syncIntervalMs: number;
  staleAfterMs: number;
  leaseMs: number;
  indexPartitions: number;
  lateWriteMs: number;
  fallbackMaxUsers: number;
  pageCacheMs: number;
  perMinute: { reads: number; writes: number };
  webhookSecret: string | null;
  metricsToken: string | null;
  auditFile: string | null;
  /** A `retentionDays` of null keeps every record. */
  history: { url: string; retentionDays: number | null } | null;
  logLevel: LogLevel;
  host: string;
  port: number;
  /** The origin at which browsers reach Roster, where a proxy hides it. */
  publicUrl: string | null;
  /** The path of `PUBLIC_URL` without a final slash, such as `/people`; empty at the root. */
  basePath: string;
  demoUrl: string | null;
  /** What is allowed but unwise. */
  warnings: string[];
}

function conflicts(env: Environment): string[] {
  return [
    !env.KETO_READ_URL && env.ADMIN_IDS.length === 0 &&
    "KETO_READ_URL or ADMIN_IDS is required: without either, nobody could be an admin. " +
      "Kratos's admin port gives your id at /admin/identities?credentials_identifier=<your email>",
    env.KETO_WRITE_URL && !env.KETO_READ_URL && "KETO_WRITE_URL needs KETO_READ_URL too",
    env.ORY_API_KEY &&
    [env.KRATOS_ADMIN_URL, env.KETO_READ_URL, env.KETO_WRITE_URL].some((url) =>
      url && new URL(url).username
    ) &&
    "ORY_API_KEY cannot be used with user:password@ in an Ory URL: both need the Authorization header",
    env.REDIS_URL.mode === "cluster" && !HASH_TAG.test(env.REDIS_PREFIX) &&
    "REDIS_PREFIX must hold a hash tag, such as {roster}:, to keep a cluster's keys in one slot",
  ].filter((problem) => typeof problem === "string");
}

function warnings(env: Environment): string[] {
  return [
    !!env.KETO_READ_URL && env.ADMIN_IDS.length > 0 &&
    "ADMIN_IDS is ignored, because KETO_READ_URL is set: grant System:global#admins in Keto",
    !!env.TENANTS_FILE && !!env.DATABASE_URL &&
    "DATABASE_URL is not used for tenants, because TENANTS_FILE is set",
    env.STALE_AFTER_SECONDS <= env.SYNC_INTERVAL_SECONDS &&
    "STALE_AFTER_SECONDS is not above SYNC_INTERVAL_SECONDS, so the mirror turns stale between syncs",
  ].filter((warning) => typeof warning === "string");
}

/** Deno Deploy's preview and branch timelines run other code, so they never get production's keys. */
function redisPrefix({ REDIS_PREFIX, DENO_TIMELINE }: Environment): string {
  return DENO_TIMELINE === "production" ? REDIS_PREFIX : `${REDIS_PREFIX}preview:`;
}

function redisCa({ REDIS_CA, REDIS_CA_FILE }: Environment): string | null {
  try {
    return REDIS_CA_FILE ? readTextFile(REDIS_CA_FILE) : REDIS_CA ?? null;
  } catch (error) {
    throw new SettingsError([`REDIS_CA_FILE must name a PEM file: ${messageOf(error)}`]);
  }
}

/** Reads the settings from environment variables; an empty one counts as unset. @throws {SettingsError} */
export function loadSettings(variables: Readonly<Record<string, string | undefined>>): Settings {
  const given: Record<string, string> = {};
  for (const [name, value] of Object.entries(variables)) {
    if (value?.trim()) given[name] = value.trim();
  }
  const parsed = environmentSchema.safeParse(given);
  if (!parsed.success) throw new SettingsError(describeIssues(parsed.error));
  const env = parsed.data;
  const problems = conflicts(env);
  if (problems.length > 0) throw new SettingsError(problems);
  const config = readConfig(env.ROSTER_CONFIG);

  return {
    kratos: {
      adminUrl: env.KRATOS_ADMIN_URL,
      publicUrl: env.KRATOS_PUBLIC_URL,
      browserUrl: env.KRATOS_BROWSER_URL ?? env.KRATOS_PUBLIC_URL,
    },
    kratosDatabaseUrl: env.KRATOS_DATABASE_URL ?? null,
    keto: env.KETO_READ_URL ? { readUrl: env.KETO_READ_URL, writeUrl: env.KETO_WRITE_URL } : null,
    oryApiKey: env.ORY_API_KEY,
    oryTimeoutMs: env.ORY_TIMEOUT_MS,
    adminIds: env.ADMIN_IDS,
    redis: {
      address: env.REDIS_URL,
      prefix: redisPrefix(env),
      ca: redisCa(env),
      timeoutMs: env.REDIS_TIMEOUT_MS,
    },
    tenantsFile: env.TENANTS_FILE ?? null,
    databaseUrl: env.DATABASE_URL ?? null,
    legacyDatabaseUrl: env.LEGACY_DATABASE_URL ?? null,
    works: readWorksSettings(given),
    config,
    syncIntervalMs: env.SYNC_INTERVAL_SECONDS * 1000,
    staleAfterMs: env.STALE_AFTER_SECONDS * 1000,
    indexPartitions: env.INDEX_PARTITIONS,
    leaseMs: env.SYNC_LEASE_SECONDS * 1000,
    lateWriteMs: env.ORY_LATE_WRITE_SECONDS * 1000,
    fallbackMaxUsers: env.FALLBACK_MAX_USERS,
    pageCacheMs: env.PAGE_CACHE_SECONDS * 1000,
    perMinute: { reads: env.READS_PER_MINUTE, writes: env.WRITES_PER_MINUTE },
    webhookSecret: env.WEBHOOK_SECRET ?? null,
    metricsToken: env.METRICS_TOKEN ?? null,
    auditFile: env.AUDIT_FILE ?? null,
    history: env.AUDIT_DATABASE_URL
      ? { url: env.AUDIT_DATABASE_URL, retentionDays: env.AUDIT_RETENTION_DAYS || null }
      : null,
    logLevel: env.LOG_LEVEL,
    host: env.HOST,
    port: env.PORT,
    publicUrl: env.PUBLIC_URL ? new URL(env.PUBLIC_URL).origin : null,
    basePath: env.PUBLIC_URL ? new URL(env.PUBLIC_URL).pathname.replace(/\/$/, "") : "",
    demoUrl: env.DEMO_URL ?? null,
    warnings: [...warnings(env), ...configWarnings(config)],
  };
}
