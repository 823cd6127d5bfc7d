import { setTimeout as sleep } from "node:timers/promises";
import { Cluster, Redis } from "ioredis";
import type { MirrorOverview, SyncRecord } from "@/lib/mirror/report.ts";
import { makeTenants } from "@/tools/people/tenants.ts";
import { PrivateCluster } from "@/tools/provision/redis_cluster.ts";
import { type Backends, startBackends } from "@/tools/stack/backends.ts";
import { type RosterProcess, spawnRoster } from "@/tools/stack/process.ts";
import { KratosTables } from "@/tools/stand_ins/kratos/tables.ts";

/** Three pages of a scan, so that a fault can fall between pages. */
export const POPULATION = 110;
const PAGE_SIZE = 50;

/** On a cluster. */
export const PARTITIONS = 3;

export const USERS = "/v1/admin/users";
export const ORY_TIMEOUT_MS = 1500;
export const LATE_WRITE_MS = 3000;

const HISTORY = "{roster}:mirror:history";
const QUICK = {
  SYNC_LEASE_SECONDS: "1",
  ORY_TIMEOUT_MS: String(ORY_TIMEOUT_MS),
  ORY_LATE_WRITE_SECONDS: String(LATE_WRITE_MS / 1000),
  REDIS_TIMEOUT_MS: "5000",
  READS_PER_MINUTE: "1000000",
  WRITES_PER_MINUTE: "1000000",
};

export interface Reply<Body> {
  /** 0 if the instance did not answer. */
  status: number;
  body: Body;
}

/** Repeats a check until it gives a value. @throws after a minute, naming what it waited for. */
export async function until<Value>(
  what: string,
  check: () => Promise<Value | false>,
): Promise<Value> {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(100)) {
    const value = await check();
    if (value !== false) return value;
  }
  throw new Error(`Gave up waiting for ${what}`);
}

/** Two Roster processes on one pair of stand-ins, and on one Redis or a cluster. */
export class Rig {
  /** The single Redis. */
  readonly redis: Redis;
  /** Whichever of the two holds the mirror. */
  readonly #mirror: Redis | Cluster;
  readonly #apps: (RosterProcess | null)[] = [];
  /** Rises before and after each restore that keeps connections open. */
  restores = 0;
  #tables: KratosTables | undefined;

  private constructor(
    readonly backends: Backends,
    readonly cluster: PrivateCluster | null,
    private readonly token: string,
  ) {
    this.redis = new Redis(backends.redis.url, {
      enableReadyCheck: false,
      retryStrategy: () => 20,
      maxRetriesPerRequest: null,
    });
    const seeds = cluster?.nodes.map(({ server }) => server.url);
    this.#mirror = seeds ? new Cluster(seeds, { slotsRefreshInterval: 1000 }) : this.redis;
    for (const client of [this.redis, this.#mirror]) client.on("error", () => {});
  }

  static async start({ onCluster } = { onCluster: false }): Promise<Rig> {
    const backends = await startBackends(makeTenants(), {
      redis: { args: ["--enable-debug-command", "local"] },
      kratos: { maxScanPageSize: PAGE_SIZE },
    });
    backends.addPeople(POPULATION);
    const { id } = backends.kratos.put({ traits: { email: "faults@admin.example" } });
    backends.keto.grantGlobal(id);
    const cluster = onCluster ? await PrivateCluster.start({ replicas: true }) : null;
    const rig = new Rig(backends, cluster, backends.kratos.sessionFor(id));
    await Promise.all([rig.restart(0), rig.restart(1)]);
    return rig;
  }

  /** Sends text as a CSV file, and anything else as JSON. */
  async call<Body>(
    app: number,
    method: string,
    path: string,
    body?: unknown,
  ): Promise<Reply<Body>> {
    const isFile = typeof body === "string";
    const headers = {
      "X-Session-Token": this.token,
      "X-Webhook-Secret": this.backends.env.WEBHOOK_SECRET!,
      "Content-Type": isFile ? "text/csv" : "application/json",
    };
    const unanswered = { status: 0, body: null as Body };
    const url = this.#apps[app]?.url;
    if (!url) return unanswered;
    try {
      const response = await fetch(url + path, {
        method,
        headers,
        body: isFile ? body : JSON.stringify(body),
      });
      const text = await response.text();
      return { status: response.status, body: text ? JSON.parse(text) : null };
    } catch {
      return unanswered;
    }
  }

  /** The mirror's state as one instance tells it; null if it does not. */
  async overview(app: number): Promise<MirrorOverview | null> {
    const { status, body } = await this.call<MirrorOverview>(app, "GET", "/v1/admin/mirror");
    return status === 200 ? body : null;
  }

  async requestSync(app: number): Promise<void> {
    await this.call(app, "POST", "/v1/admin/mirror/sync");
  }

  /** Asks for syncs until one that begins after this call has ended, and `isWanted`. */
  async syncUntil(
    what: string,
    isWanted: (sync: SyncRecord) => boolean | Promise<boolean>,
    app = 0,
  ): Promise<void> {
    const since = new Date().toISOString();
    await until(what, async () => {
      const last: SyncRecord | null = JSON.parse(await this.#mirror.lindex(HISTORY, 0) ?? "null");
      if (last && last.startedAt > since && await isWanted(last)) return true;
      if (!await this.#mirror.exists("{roster}:mirror:lease")) await this.requestSync(app);
      return false;
    });
  }

  /** Waits for a sync that begins after this call and leaves both instances `ready`. */
  syncUntilReady(app = 0): Promise<void> {
    return this.syncUntil("a whole sync", async () => {
      const reports = await Promise.all([this.overview(0), this.overview(1)]);
      return reports.every((report) => report?.mirrorStatus === "ready");
    }, app);
  }

  /** Every stored summary, in id order. */
  async summaries(): Promise<(string | null)[]> {
    const keys = await (this.cluster ?? this.redis).keys("*:identity:mirror:*-*");
    const idOf = (key: string): string => key.slice(key.lastIndexOf(":"));
    keys.sort((a, b) => idOf(a) < idOf(b) ? -1 : 1);
    return await Promise.all(keys.map((key) => this.#mirror.get(key)));
  }

  async kill(app: number): Promise<void> {
    const running = this.#apps[app];
    this.#apps[app] = null;
    await running?.kill();
  }

  async restart(app: number, env: Record<string, string> = {}): Promise<void> {
    await this.kill(app);
    const split = this.cluster &&
      { REDIS_URL: this.cluster.url, INDEX_PARTITIONS: String(PARTITIONS) };
    this.#apps[app] = await spawnRoster({ ...this.backends.env, ...QUICK, ...split, ...env });
  }

  /** Kratos's database, which follows the stand-in from its first use on. */
  async tables(): Promise<KratosTables> {
    if (!this.#tables) {
      this.#tables = await KratosTables.start(this.backends.kratos);
      this.#tables.follow();
    }
    return this.#tables;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.redis.disconnect();
    this.#mirror.disconnect();
    await Promise.all(this.#apps.map((app) => app?.kill()));
    await Promise.all([
      this.backends.stop(),
      this.#tables?.stop(),
      this.cluster?.[Symbol.asyncDispose](),
    ]);
  }
}
