import { setTimeout as sleep } from "node:timers/promises";
import type { MirrorOverview, MirrorStatus } from "@/lib/mirror/report.ts";
import type { UserPage } from "@/lib/users/read/item.ts";
import type { Random } from "@/tools/people/random.ts";
import type { Arrival, Fault } from "@/tools/stand_ins/traffic.ts";
import { evictExpiringKeys } from "./redis.ts";
import { LATE_WRITE_MS, ORY_TIMEOUT_MS, type Rig, until, USERS } from "./rig.ts";
import { checkList, newEmail } from "./workload.ts";

/** Injects a fault, checks the status that the app reports meanwhile, and removes the fault. */
export type Injection = (rig: Rig, random: Random) => Promise<void>;

function isMidScan({ url }: Arrival<string>): boolean {
  return url.searchParams.has("page_token");
}

export async function expectStatus(rig: Rig, allowed: MirrorStatus[], when: string): Promise<void> {
  for (const app of [0, 1]) {
    const status = (await rig.overview(app))?.mirrorStatus;
    if (!allowed.includes(status!)) throw new Error(`The mirror was ${status} ${when}`);
  }
}

function failSync(rig: Rig): Promise<void> {
  return rig.syncUntil("a sync to fail", ({ error }) => error !== null);
}

/** Runs `work` while no sync can get past its first page. */
export async function withScansHeld(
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
  return async (rig) => {
    rig.backends.kratos.fault((request) => isMidScan(request) ? fault : null);
    await failSync(rig);
    await expectStatus(rig, ["failed", "empty"], `after a scan met ${fault}`);
    rig.backends.kratos.fault(null);
  };
}

/** A new user, whom Roster has acknowledged and whom the workload leaves alone. */
export function addUser(rig: Rig): Promise<{ email: string; path: string }> {
  return until("a user to be created", async () => {
    const email = newEmail();
    const { status, body } = await rig.call<{ id: string }>(0, "POST", USERS, {
      email,
      name: "처음",
    });
    return status === 201 && { email, path: `${USERS}/${body.id}` };
  });
}

export async function checkBothLists(rig: Rig, email: string): Promise<void> {
  for (const app of [0, 1]) await checkList(rig, app, email);
}

/**
 * Renames a user and adds a membership, while `fault` meets every write to either Kratos or Keto.
 * Then `end` runs, and the list must be right or not `ready`.
 */
async function editDuring(
  rig: Rig,
  random: Random,
  fault: () => Promise<Fault | void>,
  end?: () => Promise<void>,
): Promise<void> {
  const { email, path } = await addUser(rig);
  const service = rig.backends[random.pick(["kratos", "keto"] as const)];
  service.fault(({ method }: Arrival<string>) => method === "GET" ? null : fault());
  const joinedTenantSlugs = [random.pick(rig.backends.tenants).slug];
  await rig.call(random.below(2), "PATCH", path, { name: "나중", joinedTenantSlugs });
  await sleep(random.below(300));
  service.fault(null);
  await end?.();
  await checkBothLists(rig, email);
}

export const FAULTS: Readonly<Record<string, Injection>> = {
  "the syncer is killed": (rig, random) =>
    withScansHeld(rig, async (reached) => {
      const app = random.below(2);
      await until("a scan to begin", async () => reached() || (await rig.requestSync(app), false));
      await rig.restart(app);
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
    await failSync(rig);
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

  "a reply is lost after the commit": (rig, random) =>
    editDuring(rig, random, () => Promise.resolve("lose_reply")),

  async "a write commits after the time-out"(rig, random): Promise<void> {
    const synced = Promise.withResolvers<void>();
    const commits: Promise<void>[] = [];
    // Each write lands after a sync has read its user, or else shortly before the longest delay allowed.
    const delay = (): Promise<void> => {
      commits.push(Promise.race([synced.promise, sleep(ORY_TIMEOUT_MS + LATE_WRITE_MS - 1000)]));
      return commits.at(-1)!;
    };
    await editDuring(rig, random, delay, async () => {
      await sleep(ORY_TIMEOUT_MS / 2);
      await rig.syncUntil("a sync", () => true);
      synced.resolve();
      await Promise.all(commits);
      await sleep(50);
    });
  },

  async "Redis evicts under volatile-lru"(rig, random): Promise<void> {
    const { path } = await addUser(rig);
    const { version } = (await rig.call<{ version: string }>(0, "GET", path)).body;
    const [reached, release] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
    rig.backends.kratos.fault(({ body }) => {
      if (!body.includes("먼저")) return;
      reached.resolve();
      return release.promise;
    });
    await rig.requestSync(random.below(2));
    const first = rig.call(0, "PATCH", path, { name: "먼저", version });
    await Promise.race([reached.promise, first]);
    await evictExpiringKeys(rig.redis);
    const second = rig.call(1, "PATCH", path, { name: "나중", version });
    await Promise.race([second, sleep(ORY_TIMEOUT_MS / 2)]);
    rig.backends.kratos.fault(null);
    release.resolve();
    if ((await Promise.all([first, second])).every(({ status }) => status === 200)) {
      throw new Error("Two edits of one version were both saved");
    }
  },

  async "a snapshot is restored with no restart"(rig): Promise<void> {
    await rig.redis.save();
    const { email } = await addUser(rig);
    await checkBothLists(rig, email);
    rig.restores++;
    await rig.redis.debug("RELOAD", "NOSAVE");
    rig.restores++;
    await checkBothLists(rig, email);
    await Deno.remove(`${rig.backends.redis.dir}/dump.rdb`);
  },

  async "INFO is denied, and everything restarts from a snapshot"(rig): Promise<void> {
    const { redis } = rig.backends;
    await rig.redis.save();
    const { email } = await addUser(rig);
    await Promise.all([rig.kill(0), rig.kill(1)]);
    const file = `${redis.dir}/redis.conf`;
    const settings = await Deno.readTextFile(file);
    await Deno.writeTextFile(file, `${settings}user default on nopass ~* &* +@all -info\n`);
    await redis.restart();
    await withScansHeld(rig, async () => {
      await rig.restart(0);
      await checkList(rig, 0, email);
    });
    await rig.restart(1);
    // INFO stays denied for the faults that follow, until Redis next restarts.
    await Deno.writeTextFile(file, settings);
    await Deno.remove(`${redis.dir}/dump.rdb`);
  },

  async "Kratos's database is polled, and refuses for a while"(rig): Promise<void> {
    const [{ kratos }, tables] = [rig.backends, await rig.tables()];
    const pollingIs = (what: "working" | "failing"): Promise<true> =>
      until(`polling to be ${what}`, async () => {
        const { body } = await rig.call<MirrorOverview>(1, "GET", "/v1/admin/mirror?details=true");
        const { polledAt, error } = body.details?.polling ?? {};
        return Boolean(what === "failing" ? error : polledAt && !error);
      });
    const listHolds = (email: string, total: number): Promise<true> =>
      until(`a poll to leave ${total} of ${email}`, async () => {
        const { body } = await rig.call<UserPage>(0, "GET", `${USERS}?search=${email}+${email}`);
        return body.total === total;
      });

    // It goes on polling during the faults that follow, until it next restarts.
    await rig.restart(1, { KRATOS_DATABASE_URL: tables.url });
    await pollingIs("working");
    const [leaving, joining] = [newEmail(), newEmail()];
    const { id } = kratos.put({ traits: { email: leaving, name: "Leaving" } });
    await tables.run("alter table identity_verifiable_addresses rename to moved");
    await pollingIs("failing");
    await rig.syncUntilReady();
    await checkBothLists(rig, leaving);
    await withScansHeld(rig, async () => {
      kratos.remove(id);
      kratos.put({ traits: { email: joining, name: "Joining" } });
      await tables.run("alter table moved rename to identity_verifiable_addresses");
      await listHolds(joining, 1);
      await listHolds(leaving, 0);
    });
  },
};
