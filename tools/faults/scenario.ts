import { deepStrictEqual } from "node:assert";
import { parseConfig } from "@/lib/app/settings/config.ts";
import { TenantTree } from "@/lib/tenants/directory/tree.ts";
import { SORTS } from "@/lib/users/model/sort.ts";
import { Schemas } from "@/lib/users/model/schemas.ts";
import { toListItem, type UserItem, type UserPage } from "@/lib/users/read/item.ts";
import { Random } from "@/tools/people/random.ts";
import { CLUSTER_FAULTS } from "./cluster_faults.ts";
import { FAULTS } from "./faults.ts";
import { type Rig, until } from "./rig.ts";
import { editUnannounced, removeAddedUsers, type Tally, writeAndRead } from "./workload.ts";

const ALL_FAULTS = { ...FAULTS, ...CLUSTER_FAULTS };
const [KINDS, CLUSTER_KINDS] = [Object.keys(FAULTS), Object.keys(CLUSTER_FAULTS)];
/** The faults that leave Redis alone, and so suit a cluster too. */
const OTHER_KINDS = KINDS.filter((kind) => /syncer|mid-scan|Keto|commit/.test(kind));
const WRITERS = 3;

export const FAULT_NAMES = Object.keys(ALL_FAULTS);

export function needsCluster(faults: readonly string[]): boolean {
  return faults.some((kind) => kind in CLUSTER_FAULTS);
}

/** Three faults. Every fifth seed runs on a cluster, and any ten consecutive seeds cover every kind. */
export function faultsOf(seed: number): string[] {
  const clusterSeeds = Math.floor(seed / 5);
  const [kinds, turn, extras] = seed % 5 === 4
    ? [CLUSTER_KINDS, clusterSeeds, OTHER_KINDS]
    : [KINDS, seed - clusterSeeds, KINDS];
  const extra = new Random(seed, 1, 0).pick(extras);
  return [kinds[turn * 2 % kinds.length]!, extra, kinds[(turn * 2 + 1) % kinds.length]!];
}

async function expectMirrorEqualsKratos(rig: Rig, random: Random): Promise<void> {
  const { kratos, keto, tenants } = rig.backends;
  const [schemas, tree] = [new Schemas([], parseConfig({})), new TenantTree(tenants)];
  const joined = Map.groupBy(
    keto.tuples().filter(({ relation }) => relation === "members"),
    (tuple) => tuple.subject_set?.object,
  );
  const users = kratos.identities().map((identity) =>
    schemas.summarize(identity, joined.get(identity.id)?.map(({ object }) => object))
  );

  const listed: UserItem[] = [];
  const path = `/v1/admin/users?limit=200&sort=${random.pick(SORTS)}&cursor=`;
  for (let cursor: string | null = ""; cursor !== null;) {
    const page: UserPage = (await rig.call<UserPage>(random.below(2), "GET", path + cursor)).body;
    deepStrictEqual([page.source, page.total], ["mirror", users.length]);
    listed.push(...page.items);
    cursor = page.nextCursor;
  }
  deepStrictEqual(
    listed.sort((a, b) => a.id < b.id ? -1 : 1),
    users.map((user) => toListItem(user, tree, schemas.configured.phoneRegion)),
  );
  // A rebuild's clean-up deletes the old summaries. If it failed, the next sync repeats it.
  const summaries = await until("one summary for each user", async () => {
    const stored = await rig.summaries();
    if (stored.length === users.length) return stored;
    await rig.requestSync(0);
    return false;
  });
  deepStrictEqual(summaries, users.map((user) => JSON.stringify(user)));
}

/**
 * Injects the faults while users are being changed, then checks the mirror against Kratos.
 * The seed fixes the kinds of change; how they interleave is left to the machine.
 * @throws on the first wrong answer.
 */
export async function runSeed(rig: Rig, seed: number, faults: readonly string[]): Promise<Tally> {
  const random = new Random(seed, 2, 0);
  const tally: Tally = { writes: 0, readyAnswers: 0, otherAnswers: 0 };
  removeAddedUsers(rig);
  await rig.syncUntilReady();

  const stop = new AbortController();
  const injectFaults = async (): Promise<void> => {
    for (const kind of faults) {
      await ALL_FAULTS[kind]!(rig, random);
      // The next fault meets a mirror that has recovered, or one that has not.
      if (random.chance(0.5)) await rig.syncUntilReady();
    }
  };
  const outcomes = await Promise.allSettled([
    injectFaults().finally(() => stop.abort()),
    editUnannounced(rig, new Random(seed, 3, 0), stop.signal),
    ...Array.from(
      { length: WRITERS },
      (_, writer) =>
        writeAndRead(
          rig,
          new Random(seed, 4, writer),
          tally,
          stop.signal,
        ),
    ),
  ]);
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;

  await rig.syncUntilReady();
  await expectMirrorEqualsKratos(rig, random);
  return tally;
}
