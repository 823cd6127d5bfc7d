/** Reads PostgreSQL URLs as hosts and other clients write them. */

/**
 * Options of other clients. The driver would send them to the server as settings, and the server
 * would refuse the connection. None of them affects security.
 */
const IGNORED_PARAMETERS = [
  // Prisma
  "pgbouncer",
  "connection_limit",
  "pool_timeout",
  "socket_timeout",
  "statement_cache_size",
  // Kratos and Keto
  "max_conns",
  "max_idle_conns",
  "max_conn_lifetime",
  "max_conn_idle_time",
  // pgx, their driver
  "pool_max_conns",
  "pool_min_conns",
  "pool_max_conn_lifetime",
  "pool_max_conn_lifetime_jitter",
  "pool_max_conn_idle_time",
  "pool_health_check_period",
  "default_query_exec_mode",
  "statement_cache_capacity",
  "description_cache_capacity",
  // libpq
  "fallback_application_name",
  "keepalives",
  "keepalives_count",
  "keepalives_idle",
  "keepalives_interval",
  "sslcompression",
  // node-postgres and Supabase
  "uselibpqcompat",
  "supa",
  "workaround",
];

const FILE_PARAMETERS = ["sslrootcert", "sslcert", "sslkey"];

export interface PostgresTarget {
  /** The URL with only what the driver understands. */
  url: string;
  /** The schema of unqualified table names, from Prisma's `schema` or JDBC's `currentSchema`. */
  schema: string | null;
  /** The certificate and key files that the driver will read. */
  files: string[];
}

export function parsePostgresUrl(text: string): PostgresTarget {
  // Not `new URL`, which refuses a list of hosts.
  const [address = "", ...rest] = text.split("?");
  const query = new URLSearchParams(rest.join("?"));
  const take = (name: string): string | null => {
    const value = query.get(name);
    query.delete(name);
    return value;
  };
  IGNORED_PARAMETERS.forEach(take);
  // With `require`, the server refuses the connection, rather than Roster ignoring the demand.
  if (query.get("gssencmode") !== "require") take("gssencmode");
  const schema = ["schema", "currentSchema"].map(take).find(Boolean) ?? null;

  // Prisma names the CA in `sslcert`. A client certificate would come with its key.
  if (query.has("sslcert") && !query.has("sslkey") && !query.has("sslrootcert")) {
    query.set("sslrootcert", take("sslcert")!);
  }
  if (take("sslaccept") === "strict") query.set("sslmode", "verify-full");
  if (query.get("sslmode") === "no-verify") query.set("sslmode", "require");

  return {
    url: query.size > 0 ? `${address}?${query}` : address,
    schema,
    files: FILE_PARAMETERS.flatMap((name) => query.get(name) || []).filter((file) =>
      file !== "system"
    ),
  };
}
