import { pace } from "@/lib/base/pace.ts";
import type { Control } from "./control.ts";
import { IndexLost } from "./errors.ts";
import { readEntries } from "./index/entries.ts";
import { PartitionedIndex } from "./index/partitions.ts";
import type { Tuning } from "./index/tuning.ts";
import { addCounts, compare, readingOf, type SyncCounts, writeChanges } from "./index/write.ts";
import type { Origin } from "./origin.ts";
import type { Store } from "./redis/store.ts";

const ATTEMPTS = 10;

/** What the writers of a mirror work with. */
export interface MirrorParts {
  store: Store;
  control: Control;
  origin: Origin;
  tuning: Tuning;
}

/** Runs `work` on an index, and takes the index out of use if it turns out to be damaged. */
async function unlessLost(
  control: Control,
  name: string,
  work: () => Promise<unknown>,
): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof IndexLost)) throw error;
    await control.discard(name);
  }
}

/**
 * Reads these users from Kratos and Keto and makes every index agree, whether they are new, changed
 * or gone. When another write to a user gets in between, that user is read again; so the order in
 * which callers arrive never matters. `unjoined` are new users who had no membership when created.
 * @throws {RedisUnavailable} or an `AppError` from Kratos or Keto.
 */
export async function refreshUsers(
  { store, control, origin, tuning }: MirrorParts,
  userIds: Iterable<string>,
  lease?: string,
  unjoined: ReadonlySet<string> = new Set(),
): Promise<SyncCounts> {
  const counts: SyncCounts = { created: 0, updated: 0, deleted: 0 };
  let ids = [...new Set(userIds)];
  // Whether an index fits depends on the schemas.
  if (ids.length > 0) await origin.schemas.load();
  for (let attempt = 0; ids.length > 0; attempt++) {
    if (attempt === ATTEMPTS) {
      throw new Error(`${ids.length} users changed on every attempt to mirror them`);
    }
    const state = await control.read();
    // During a rolling deploy, this instance cannot write what the other instances expect.
    if (!state.newestFits) await control.doubt("other_layout");
    const targets: { index: PartitionedIndex; tickets: string[] }[] = [];
    for (const name of [state.building, state.serving].filter((name) => name !== null)) {
      const index = new PartitionedIndex(store, name, lease);
      await unlessLost(control, name, async () => {
        targets.push({ index, tickets: await control.tickets(index, state) });
      });
    }
    // With no index there is nothing to repair: the build that makes one starts after this call.
    if (targets.length === 0) break;

    if (ids.length > 1) await pace();
    const { users, unreadable } = await origin.lookUp(ids, unjoined);
    if (ids.length > 1) await pace();
    // A sync reports these itself.
    if (unreadable.length > 0 && !lease) await control.doubt("unreadable_identities");
    const gone = new Set(ids).difference(new Set([...users.map(({ id }) => id), ...unreadable]));
    const readings = users.map(readingOf);
    const conflicts = new Set<string>();
    for (const { index, tickets } of targets) {
      await unlessLost(control, index.name, async () => {
        const shares = index.split(ids, (id) => id);
        const found = index.split(readings, ({ user }) => user.id);
        await index.map(async (partition, number) => {
          const own = shares[number]!;
          if (own.length === 0) return;
          const entries = await readEntries(partition, own);
          // Whoever has mirrored a new user first may have given them a membership.
          for (const id of unjoined) if (entries.has(id)) conflicts.add(id);
          const changes = await compare(partition, found[number]!, entries);
          const goneIds = own.filter((id) => gone.has(id));
          const context = { ticket: tickets[number]!, tuning, mapping: origin.mapping };
          const outcome = await writeChanges(partition, { ...changes, goneIds }, context);
          if (index === targets[0]!.index) addCounts(counts, outcome);
          for (const id of outcome.conflicts) conflicts.add(id);
        });
        // A restore is noticed by the instances that have read the revision after a write. The
        // next read of the state does that only for the serving index.
        if (index.name === state.building) await control.tickets(index, state);
      });
    }
    ids = [...conflicts];
    unjoined = new Set();
  }
  return counts;
}
