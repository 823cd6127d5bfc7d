import { setTimeout as sleep } from "node:timers/promises";
import type { MirrorStatus } from "@/lib/mirror/report.ts";
import type { Random } from "@/tools/people/random.ts";
import type { Arrival, Fault } from "@/tools/stand_ins/traffic.ts";
import { type Rig, until } from "./rig.ts";

/** Injects a fault, checks the status that the app reports meanwhile, and removes the fault. */
type Injection = (rig: Rig, random: Random) => Promise<void>;

function isMidScan({ url }: Arrival<string>): boolean {
  return url.searchParams.has("page_token");
}

async function expectStatus(rig: Rig, allowed: MirrorStatus[], when: string): Promise<void> {
  for (const app of [0, 1]) {
    const status = (await rig.overview(app))?.mirrorStatus;
    if (!allowed.includes(status!)) throw new Error(`The mirror was ${status} ${when}`);
  }
}

/** Asks for syncs until one has failed. */
async function failSync(rig: Rig, random: Random): Promise<void> {
  const since = new Date().toISOString();
  await until("a sync to fail", async () => {
    const [last = "{}"] = await rig.redis.lrange("{roster}:mirror:history", 0, 0);
    const { error, startedAt } = JSON.parse(last);
    if (error && startedAt > since) return true;
    if (!await rig.redis.exists("{roster}:mirror:lease")) await rig.requestSync(random.below(2));
    return false;
  });
}

/** Runs `work` while no sync can get past its first page. */
async function withScansHeld(
  rig: Rig,
  work: (reached: () => boolean) => Promise<void>,
): Promise<void> {
  const release = Promise.withResolvers<void>();
  let reached = false;
  rig.backends.kratos.fault((request) => {
    if (!isMidScan(request)) return;
    reached = true;
    return release.promise;
  });
  try {
    await work(() => reached);
  } finally {
    rig.backends.kratos.fault(null);
    release.resolve();
  }
}

function failingScans(fault: Fault): Injection {
  return async (rig, random) => {
    rig.backends.kratos.fault((request) => isMidScan(request) ? fault : null);
    await failSync(rig, random);
    await expectStatus(rig, ["failed", "empty"], `after a scan met ${fault}`);
    rig.backends.kratos.fault(null);
  };
}

export const FAULTS: Readonly<Record<string, Injection>> = {
  "the syncer is killed": (rig, random) =>
    withScansHeld(rig, async (reached) => {
      const app = random.below(2);
      await until("a scan to begin", async () => reached() || (await rig.requestSync(app), false));
      await rig.replace(app);
    }),

  async "Redis is killed"(rig, random): Promise<void> {
    // Half the time it comes back with a snapshot that lacks the latest writes.
    if (random.chance(0.5)) await rig.redis.save();
    await sleep(random.below(200));
    await rig.backends.redis.kill();
    await expectStatus(rig, ["unavailable"], "while Redis was down");
    await sleep(random.below(300));
    await withScansHeld(rig, async () => {
      await rig.backends.redis.restart();
      await until("both to reconnect", async () => {
        await expectStatus(
          rig,
          ["unavailable", "stale", "failed", "empty"],
          "after Redis came back",
        );
        const reports = [await rig.overview(0), await rig.overview(1)];
        return reports.every((report) => report?.mirrorStatus !== "unavailable");
      });
    });
    await Deno.remove(`${rig.backends.redis.dir}/dump.rdb`).catch(() => {});
  },

  async "Redis is flushed"(rig, random): Promise<void> {
    await rig.requestSync(random.below(2));
    await sleep(random.below(300));
    await withScansHeld(rig, async () => {
      await rig.redis.flushall();
      await expectStatus(rig, ["empty"], "after a flush");
    });
  },

  async "Redis is out of memory"(rig, random): Promise<void> {
    await sleep(random.below(200));
    await rig.redis.config("SET", "maxmemory", "1");
    rig.backends.kratos.put({ traits: { email: `${crypto.randomUUID()}@unannounced.example` } });
    await failSync(rig, random);
    await expectStatus(rig, ["failed", "empty"], "after a sync ran out of memory");
    await rig.redis.config("SET", "maxmemory", "0");
  },

  "Kratos answers 500 mid-scan": failingScans(500),
  "Kratos answers 429 mid-scan": failingScans(429),
  "Kratos hangs mid-scan": failingScans("hang"),

  async "Keto is down"(rig, random): Promise<void> {
    await rig.requestSync(random.below(2));
    await sleep(random.below(100));
    rig.backends.keto.fault({ read: "drop", write: "drop" });
    const { status } = await rig.call(random.below(2), "GET", "/v1/admin/users");
    if (status !== 503) throw new Error(`The list answered ${status} while Keto was down`);
    rig.backends.keto.fault(null);
  },
};
