import { isIP } from "node:net";
import { Cluster, Redis, type RedisOptions } from "ioredis";
import type { RedisAddress } from "./address.ts";

export type Client = Redis | Cluster;

export interface ClientOptions {
  address: RedisAddress;
  /** PEM certificates to trust instead of the system's. */
  ca: string | null;
  /** How long a command may go unanswered. */
  timeoutMs: number;
}

function reconnectDelay(attempt: number): number {
  return Math.min(attempt * 100, 1000);
}

/** A client that reconnects for ever, but never resends, and waits no longer than its time-out. */
export function createClient({ address, ca, timeoutMs }: ClientOptions): Client {
  const { mode, endpoints, username, password, database: db } = address;
  const { host, port } = endpoints[0]!;
  // ioredis sends no server name, which hosted Redis needs to pick a certificate.
  const servername = mode === "standalone" && !isIP(host) ? host : undefined;
  const tls = address.tls ? { servername, ca: ca ?? undefined } : undefined;
  const options = {
    username,
    password,
    tls,
    protocol: 2,
    // The check calls INFO, which a host may refuse. Sentinel needs it to tell a master from a replica.
    enableReadyCheck: mode === "sentinel",
    connectTimeout: 3000,
    commandTimeout: timeoutMs,
    // Dropping a silent connection makes the next requests fail at once rather than each wait.
    socketTimeout: timeoutMs,
    maxRetriesPerRequest: 0,
    autoResendUnfulfilledCommands: false,
    reconnectOnError: (error: Error) => error.message.startsWith("READONLY"),
  } satisfies RedisOptions;

  if (mode === "cluster") {
    return new Cluster(endpoints, {
      redisOptions: options,
      // A node is connected on first use, and without the queue other commands fail meanwhile.
      // `Store` still refuses at once while the cluster as a whole is not connected.
      enableOfflineQueue: true,
      commandTimeoutIncludesOfflineQueue: true,
      clusterRetryStrategy: reconnectDelay,
      maxRedirections: 3,
      // Any other value resends a command whose connection closed, though it may have run.
      retryDelayOnFailover: 0,
      slotsRefreshInterval: 2000,
      slotsRefreshTimeout: Math.max(timeoutMs, 1000),
      // Certificates are issued to names, so the names must not be replaced by addresses.
      ...(tls && { dnsLookup: (name, done) => done(null, name) }),
    });
  }
  const common = { ...options, db, enableOfflineQueue: false, retryStrategy: reconnectDelay };
  if (mode === "standalone") return new Redis({ ...common, host, port });
  return new Redis({
    ...common,
    name: address.master,
    sentinels: endpoints,
    sentinelPassword: address.sentinelPassword,
    sentinelTLS: tls,
    enableTLSForSentinelMode: address.tls,
    sentinelCommandTimeout: timeoutMs,
    sentinelRetryStrategy: reconnectDelay,
    failoverDetector: true,
  });
}
