export interface Endpoint {
  host: string;
  port: number;
}

/** What `REDIS_URL` says. */
export interface RedisAddress {
  mode: "standalone" | "sentinel" | "cluster";
  tls: boolean;
  endpoints: Endpoint[];
  username?: string;
  password?: string;
  database: number;
  /** Sentinel only: the name of the master, and the sentinels' own password. */
  master?: string;
  sentinelPassword?: string;
}

const FORM = /^redis(s?)(?:\+(sentinel|cluster))?:\/\/(?:(.*)@)?([^/?]+)([^?]*)(\?.*)?$/;

function parseEndpoint(text: string, defaultPort: number): Endpoint {
  const url = URL.parse(`redis://${text}`);
  if (!url?.hostname) throw new Error("has a host or port that is not valid");
  return { host: url.hostname.replace(/^\[|\]$/g, ""), port: Number(url.port || defaultPort) };
}

/**
 * Reads `redis://host/db`, `redis+sentinel://host,host/master/db` or `redis+cluster://host,host`,
 * each also with `rediss` for TLS and with `user:password@`.
 * @throws {Error} whose message continues the setting's name and never holds the password.
 */
export function parseRedisUrl(url: string): RedisAddress {
  const [, secure, kind, credentials = "", hosts, path = "", query] = FORM.exec(url) ?? [];
  if (hosts === undefined) {
    throw new Error("must start with redis://, rediss://, redis+sentinel:// or redis+cluster://");
  }
  const mode = kind === "sentinel" || kind === "cluster" ? kind : "standalone";
  const endpoints = hosts.split(",").map((host) =>
    parseEndpoint(host, mode === "sentinel" ? 26379 : 6379)
  );
  if (mode === "standalone" && endpoints.length > 1) {
    throw new Error("names several hosts, which needs redis+sentinel:// or redis+cluster://");
  }

  const segments = path.split("/").filter(Boolean).map(decodeURIComponent);
  const master = mode === "sentinel" ? segments.shift() : undefined;
  if (mode === "sentinel" && !master) {
    throw new Error("must name the master, as in redis+sentinel://host:26379/mymaster");
  }
  if (!/^\d*$/.test(segments.join("/"))) throw new Error("must end with a database number, if any");

  const [username, ...password] = credentials.split(":").map(decodeURIComponent);
  return {
    mode,
    tls: secure === "s",
    endpoints,
    username: username || undefined,
    password: password.join(":") || undefined,
    database: Number(segments[0] ?? 0),
    master,
    sentinelPassword: new URLSearchParams(query).get("sentinelPassword") ?? undefined,
  };
}
