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
  // libpq
  "fallback_application_name",
  "keepalives",
  "keepalives_count",
  "keepalives_idle",
  "keepalives_interval",
  // node-postgres and Supabase
  "uselibpqcompat",
  "supa",
];

const FILE_PARAMETERS = ["sslrootcert", "sslcert", "sslkey"];

export interface PostgresTarget {
  /** The URL with only what the driver understands. */
  url: string;
  /** The schema of unqualified table names, from Prisma's `schema` parameter. */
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
  const schema = take("schema") || null;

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
