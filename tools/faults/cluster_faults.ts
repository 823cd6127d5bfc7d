/** The faults of a rig whose index is split over a Redis Cluster with replicas. */
import { partitionPrefixes } from "@/lib/mirror/index/partitions.ts";
import { DEFAULT_PREFIX } from "@/lib/mirror/keys.ts";
import { addUser, checkBothLists, expectStatus, type Injection, withScansHeld } from "./faults.ts";
import { PARTITIONS, until } from "./rig.ts";

/** One in each slot that Roster uses. */
const PREFIXES = [DEFAULT_PREFIX, ...partitionPrefixes(DEFAULT_PREFIX, PARTITIONS)];

export const CLUSTER_FAULTS: Readonly<Record<string, Injection>> = {
  async "a primary is killed"(rig, random): Promise<void> {
    const cluster = rig.cluster!;
    await cluster.settled();
    const primary = await cluster.ownerOf(random.pick(PREFIXES));
    // Half the time its replica lacks the latest writes.
    if (random.chance(0.5)) {
      await primary.redis.acl("SETUSER", "default", "-psync", "-sync");
      await primary.redis.call("CLIENT", "KILL", "TYPE", "replica");
    }
    const users = [await addUser(rig), await addUser(rig), await addUser(rig)];
    const checkUsers = async (): Promise<void> => {
      for (const { email } of users) await checkBothLists(rig, email);
    };
    await withScansHeld(rig, async () => {
      await cluster.failOver(primary, checkUsers);
      await until("both to reconnect", async () => {
        const reports = [await rig.overview(0), await rig.overview(1)];
        return reports.every((report) => report && report.mirrorStatus !== "unavailable");
      });
      await checkUsers();
    });
  },

  async "a slot is moved"(rig, random): Promise<void> {
    const cluster = rig.cluster!;
    const { email } = await addUser(rig);
    await cluster.settled();
    if (random.chance(0.5)) await rig.requestSync(random.below(2));
    await cluster.moveSlot(random.pick(PREFIXES), () => checkBothLists(rig, email));
    await checkBothLists(rig, email);
  },

  async "a partition's node is flushed"(rig, random): Promise<void> {
    await rig.syncUntilReady();
    const { redis } = await rig.cluster!.ownerOf(random.pick(PREFIXES.slice(1)));
    await withScansHeld(rig, async () => {
      await redis.flushall();
      await expectStatus(rig, ["empty", "unavailable"], "after a partition was lost");
    });
  },

  async "the number of partitions changes"(rig, random): Promise<void> {
    const { email } = await addUser(rig);
    // Each instance rebuilds the index when it starts, while the other one writes to it.
    await rig.restart(1, { INDEX_PARTITIONS: String(random.pick([1, 2, 5])) });
    await rig.syncUntilReady(1);
    await checkBothLists(rig, email);
    await rig.restart(1);
    await rig.syncUntilReady();
    await checkBothLists(rig, email);
  },
};
