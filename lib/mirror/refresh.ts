import type { Control } from "./control.ts";
import { IndexLost } from "./errors.ts";
import { readEntries } from "./index/entries.ts";
import { Index } from "./index/index.ts";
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
    const { building, serving, newestFits, revision: ticket } = await control.read();
    // During a rolling deploy, this instance cannot write what the other instances expect.
    if (!newestFits) await control.doubt("other_layout");
    const names = [building, serving].filter((name) => name !== null);
    // With no index there is nothing to mend: the build that makes one starts after this call.
    if (names.length === 0) break;

    const { users, unreadable } = await origin.lookUp(ids, unjoined);
    // A sync reports these itself.
    if (unreadable.length > 0 && !lease) await control.doubt("unreadable_identities");
    const readings = users.map(readingOf);
    const goneIds = [
      ...new Set(ids).difference(new Set([...users.map(({ id }) => id), ...unreadable])),
    ];
    const conflicts = new Set<string>();
    for (const name of names) {
      const index = new Index(store, name, lease);
      try {
        const entries = await readEntries(index, ids);
        // Whoever has mirrored a new user first may have given them a membership.
        for (const id of unjoined) if (entries.has(id)) conflicts.add(id);
        const changes = await compare(index, readings, entries);
        const context = { ticket, tuning, mapping: origin.mapping };
        const outcome = await writeChanges(index, { ...changes, goneIds }, context);
        if (name === names[0]) addCounts(counts, outcome);
        for (const id of outcome.conflicts) conflicts.add(id);
      } catch (error) {
        if (!(error instanceof IndexLost)) throw error;
        await control.discard(name);
      }
    }
    ids = [...conflicts];
    unjoined = new Set();
  }
  return counts;
}
