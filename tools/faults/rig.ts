import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import type { MirrorOverview } from "@/lib/mirror/report.ts";
import { makeTenants } from "@/tools/people/tenants.ts";
import { type Backends, startBackends } from "@/tools/stack/backends.ts";
import { type RosterProcess, spawnRoster } from "@/tools/stack/process.ts";

/** Three pages of a scan, so that a fault can fall between pages. */
export const POPULATION = 1100;

const QUICK = {
  SYNC_LEASE_SECONDS: "1",
  ORY_TIMEOUT_MS: "1500",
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
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(40)) {
    const value = await check();
    if (value !== false) return value;
  }
  throw new Error(`Gave up waiting for ${what}`);
}

/** Two Roster processes on one Redis and one pair of stand-ins. */
export class Rig {
  readonly redis: Redis;

  private constructor(
    readonly backends: Backends,
    readonly apps: RosterProcess[],
    private readonly token: string,
  ) {
    this.redis = new Redis(backends.redis.url, {
      retryStrategy: () => 20,
      maxRetriesPerRequest: null,
    });
    this.redis.on("error", () => {});
  }

  static async start(): Promise<Rig> {
    const backends = await startBackends(makeTenants());
    backends.addPeople(POPULATION);
    const { id } = backends.kratos.put({ traits: { email: "faults@admin.example" } });
    backends.keto.grantGlobal(id);
    const apps = await Promise.all([0, 1].map(() => spawnRoster({ ...backends.env, ...QUICK })));
    return new Rig(backends, apps, backends.kratos.sessionFor(id));
  }

  async call<Body>(
    app: number,
    method: string,
    path: string,
    json?: unknown,
  ): Promise<Reply<Body>> {
    const headers = {
      "X-Session-Token": this.token,
      "X-Webhook-Secret": this.backends.env.WEBHOOK_SECRET!,
      "Content-Type": "application/json",
    };
    try {
      const response = await fetch(this.apps[app]!.url + path, {
        method,
        headers,
        body: JSON.stringify(json),
      });
      const text = await response.text();
      return { status: response.status, body: text ? JSON.parse(text) : null };
    } catch {
      return { status: 0, body: null as Body };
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

  /** Waits for a sync that begins after this call and leaves both instances `ready`. */
  async syncUntilReady(): Promise<void> {
    const since = new Date().toISOString();
    await until("a whole sync", async () => {
      const [last = "{}"] = await this.redis.lrange("{roster}:mirror:history", 0, 0);
      const reports = await Promise.all([this.overview(0), this.overview(1)]);
      if (
        JSON.parse(last).startedAt > since && reports.every((one) => one?.mirrorStatus === "ready")
      ) return true;
      if (!await this.redis.exists("{roster}:mirror:lease")) await this.requestSync(0);
      return false;
    });
  }

  async replace(app: number): Promise<void> {
    await this.apps[app]!.kill();
    this.apps[app] = await spawnRoster({ ...this.backends.env, ...QUICK });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.redis.disconnect();
    await Promise.all(this.apps.map((app) => app.kill()));
    await this.backends.stop();
  }
}
