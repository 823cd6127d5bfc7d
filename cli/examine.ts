import type { Services } from "@/lib/app/services.ts";
import { messageOf } from "@/lib/base/errors.ts";
import { databaseSource } from "@/lib/comparisons/legacy_table/database.ts";
import { findColumns } from "@/lib/comparisons/legacy_table/source.ts";
import { WorksClient } from "@/lib/comparisons/works/client.ts";
import { partitionPrefixes } from "@/lib/mirror/index/partitions.ts";
import { probeRedis } from "@/lib/mirror/redis/probe.ts";
import { probeGrants, probeKetoRead } from "./examine_keto.ts";
import { examineMapping } from "./examine_mapping.ts";
import type { Finding } from "./finding.ts";

/** Returns a description of the subject, or a warning; throws if the subject does not work. */
type Probe = (services: Services) => Promise<string | { warn: string }>;

interface Check {
  subject: string;
  applies?: (services: Services) => boolean;
  probe: Probe;
  advice: string;
}

const probeStore: Probe = async ({ mirror, settings: { indexPartitions } }) => {
  const { store } = mirror;
  const prefixes = indexPartitions > 1 ? partitionPrefixes(store.keys.prefix, indexPartitions) : [];
  const { version, evictionPolicy } = await probeRedis(store, prefixes);
  await mirror.control.read();
  if (evictionPolicy?.startsWith("allkeys")) {
    return {
      warn:
        `${evictionPolicy} may evict Roster's keys, each time forcing a rebuild. Set maxmemory-policy noeviction.`,
    };
  }
  const policy = evictionPolicy ?? "not reported (it should not be allkeys-*)";
  return `Redis ${
    version ?? "of an unknown version"
  }, with every command that Roster needs; eviction policy ${policy}`;
};

const probeAdmins: Probe = async ({ kratos, settings: { adminIds } }) => {
  const known = new Set((await kratos.getMany(adminIds)).map(({ id }) => id));
  const unknown = adminIds.filter((id) => !known.has(id));
  if (unknown.length > 0) throw new Error(`Kratos has no identity ${unknown.join(", ")}`);
  return `global admins: ${known.size}`;
};

const probeMirror: Probe = async ({ sources, settings, mirror: { control } }) => {
  const { report: { mirrorStatus, mirror }, users } = await sources.inspect(null);
  const serving = mirrorStatus === "ready" ? await control.lastServing() : null;
  if (serving && serving.partitions.length !== settings.indexPartitions) {
    return {
      warn:
        `ready, but built with INDEX_PARTITIONS=${serving.partitions.length}. A sync with these settings rebuilds it with ${settings.indexPartitions}; give every instance and task the same number.`,
    };
  }
  if (mirrorStatus === "ready") {
    return `ready, with ${users} users, refreshed at ${mirror.refreshedAt}`;
  }
  const cause = mirror.error ?? mirror.staleCause;
  return {
    warn: `${mirrorStatus}${cause ? ` (${cause})` : ""}. Run \`deno task sync\`, or start Roster.`,
  };
};

/** Where browsers reach Roster, if the settings show it. */
function browserUrl({ settings: { publicUrl, basePath, host, port } }: Services): string | null {
  if (publicUrl) return `${publicUrl}${basePath}/`;
  return /^(127\.0\.0\.1|localhost)$/.test(host) && port > 0 ? `http://${host}:${port}/` : null;
}

const probeReturnUrl: Probe = async (services) => {
  const { kratosPublic, settings } = services;
  const url = browserUrl(services);
  if (await kratosPublic.allowsReturnTo(`${url}admin/users`)) return `Kratos returns to ${url}`;
  return {
    warn:
      `Kratos refuses sign-ins that start at Roster. Add ${url} to its selfservice.allowed_return_urls` +
      (settings.publicUrl ? "." : ", or set PUBLIC_URL if browsers use another address."),
  };
};

const probeRecovery: Probe = ({ kratosPublic }) =>
  kratosPublic.requireRecoveryForm().then(() => "Kratos serves their form", (error) => {
    if (error.code !== "recovery_disabled") throw error;
    return { warn: `they cannot work until ${error.details.setting} is true in Kratos.` };
  });

const probeWorks: Probe = async ({ settings: { works, config } }) => {
  const { value } = await new WorksClient(works!, config.works.scope).list().next();
  return `it answers, with ${value.length} accounts on the first page`;
};

const probeLegacy: Probe = ({ settings: { legacyDatabaseUrl, config: { legacy } } }) =>
  databaseSource(legacyDatabaseUrl!, legacy)(async (open) => {
    const found: string[] = [];
    for (const which of ["users", "loginIds"] as const) {
      const table = await open(which);
      if (table) found.push(`${findColumns(table, which, legacy).size} columns of ${table.label}`);
    }
    return `it has ${found.join(" and ")} to compare`;
  });

const CHECKS: readonly Check[] = [{
  subject: "KRATOS_ADMIN_URL",
  probe: async ({ kratos }) => `${await kratos.count()} identities`,
  advice: "Point it at Kratos's admin port, 4434 by default.",
}, {
  subject: "KRATOS_PUBLIC_URL",
  probe: async ({ kratosPublic }) =>
    `schemas: ${(await kratosPublic.schemas()).map(({ id }) => id).join(", ")}`,
  advice: "Point it at Kratos's public port, 4433 by default.",
}, {
  subject: "KRATOS_DATABASE_URL",
  applies: ({ mirror }) => mirror.poller !== null,
  probe: ({ mirror }) => mirror.poller!.check().then(() => "it can be polled for changed ids"),
  advice:
    "Point it at Kratos's PostgreSQL (13 or later), with the grants in docs/mirror.md. Until then, changes made elsewhere wait for a sync.",
}, {
  subject: "KETO_READ_URL",
  applies: ({ keto }) => keto !== null,
  probe: probeKetoRead,
  advice: "Point it at Keto's read port, 4466 by default, with the namespaces of deploy/keto.",
}, {
  subject: "KETO_WRITE_URL",
  applies: ({ keto }) => keto !== null,
  probe: async ({ keto }) => {
    if (!keto!.canWrite) return { warn: "not set, so admins cannot change memberships or roles." };
    return await keto!.ping("write").then(() => "it answers");
  },
  advice: "Point it at Keto's write port, 4467 by default.",
}, {
  subject: "Grants",
  applies: ({ keto }) => keto !== null,
  probe: probeGrants,
  advice: "Fix KETO_READ_URL, KRATOS_ADMIN_URL and the tenant directory first.",
}, {
  subject: "ADMIN_IDS",
  applies: ({ keto }) => keto === null,
  probe: probeAdmins,
  advice: "List the ids of existing identities, separated by commas.",
}, {
  subject: "REDIS_URL",
  probe: probeStore,
  advice:
    "Point it at Redis 7 or later, or Valkey, as a user who may run Lua scripts and data commands; for a private CA, set REDIS_CA_FILE.",
}, {
  subject: "Tenant directory",
  probe: async ({ tenants }) =>
    tenants.enabled
      ? `${(await tenants.tree()).all.length} tenants`
      : "none, so the tenant features are hidden",
  advice: "Check TENANTS_FILE, or DATABASE_URL and tenantTable in ROSTER_CONFIG.",
}, {
  subject: "WORKS",
  applies: ({ settings }) => settings.works !== null,
  probe: probeWorks,
  advice: "Check the WORKS_ settings, and that the app has the scope named by works.scope.",
}, {
  subject: "LEGACY_DATABASE_URL",
  applies: ({ settings }) => settings.legacyDatabaseUrl !== null,
  probe: probeLegacy,
  advice: "Point it at the database that holds the old users table.",
}, {
  subject: "PUBLIC_URL",
  applies: (services) => browserUrl(services) !== null,
  probe: probeReturnUrl,
  advice: "Fix KRATOS_PUBLIC_URL first.",
}, {
  subject: "Recovery codes",
  probe: probeRecovery,
  advice: "Fix KRATOS_PUBLIC_URL first.",
}, {
  subject: "WEBHOOK_SECRET",
  probe: ({ settings }) =>
    Promise.resolve(
      settings.webhookSecret ? "set" : {
        warn:
          "not set, so self-service changes wait for the next sync. See deploy/kratos for the hook.",
      },
    ),
  advice: "",
}, {
  subject: "AUDIT_DATABASE_URL",
  probe: async ({ history, settings }) => {
    if (!history) return "not set, so there is no history and audit records go only to the log";
    await history.check();
    const days = settings.history!.retentionDays;
    return `history can be read and written, and is kept ${days ? `for ${days} days` : "for good"}`;
  },
  advice: "Point it at a PostgreSQL database in which Roster may create and write tables.",
}, {
  subject: "AUDIT_FILE",
  applies: ({ settings }) => settings.auditFile !== null,
  probe: ({ settings }) =>
    Deno.writeTextFile(settings.auditFile!, "", { append: true, mode: 0o600 }).then(() =>
      "writable"
    ),
  advice: "Name a file in a folder that exists and that Roster may write to.",
}, {
  subject: "Mirror",
  probe: probeMirror,
  advice: "Fix REDIS_URL first.",
}];

/** Tries every service that the settings name. */
export async function examine(services: Services): Promise<Finding[]> {
  const checks = CHECKS.filter(({ applies }) => applies?.(services) ?? true);
  const failure = (subject: string, advice: string, error: unknown): Finding => (
    { level: "fail", subject, detail: `${messageOf(error).replace(/\.$/, "")}. ${advice}` }
  );
  const probes = checks.map(async ({ subject, probe, advice }): Promise<Finding> => {
    try {
      const seen = await probe(services);
      return typeof seen === "string"
        ? { level: "ok", subject, detail: seen }
        : { level: "warn", subject, detail: seen.warn };
    } catch (error) {
      return failure(subject, advice, error);
    }
  });
  const mapping = examineMapping(services)
    .catch((error) => failure("Field mapping", "Fix the KRATOS_ URLs first.", error));
  return (await Promise.all([...probes, mapping])).flat();
}
