import { chunks } from "@/lib/base/batches.ts";
import { fieldsOf } from "@/lib/users/model/fields_in_use.ts";
import { readEntryRange } from "../index/entries.ts";
import type { Index } from "../index/index.ts";
import { addCounts, compare, readingOf, type SyncCounts, writeChanges } from "../index/write.ts";
import type { Memberships, ScanPage } from "../origin.ts";
import { type MirrorParts, refreshUsers } from "../refresh.ts";
import type { Checkpoint } from "../state.ts";

/** Columns are written once a block, whatever its size; a checkpoint follows each. */
const USERS_PER_BLOCK = 2000;
const MAX_BLOCK_MS = 1000;

export interface Reconciliation {
  index: Index;
  lease: string;
  /** The mirror's revision from before the memberships were read. */
  ticket: string;
  memberships: Memberships;
  /** Where to start. It is advanced in place, and `save` is called after each step. */
  checkpoint: Checkpoint;
  save(): Promise<void>;
  signal: AbortSignal;
}

async function* inBlocks(pages: AsyncIterable<ScanPage>): AsyncGenerator<ScanPage> {
  let block: ScanPage | null = null;
  let due = Date.now() + MAX_BLOCK_MS;
  for await (const page of pages) {
    block ??= { ...page, users: [], unreadable: [] };
    block.last = page.last;
    block.users.push(...page.users);
    block.unreadable.push(...page.unreadable);
    if (page.last === null || block.users.length >= USERS_PER_BLOCK || Date.now() >= due) {
      yield block;
      block = null;
      due = Date.now() + MAX_BLOCK_MS;
    }
  }
}

async function reconcileBlock(
  parts: MirrorParts,
  job: Reconciliation,
  block: ScanPage,
): Promise<SyncCounts> {
  const { index, ticket } = job;
  const checksums = await readEntryRange(index, block.after, block.last);
  const { changed } = await compare(index, block.users.map(readingOf), checksums);
  const context = { ticket, mapping: parts.origin.mapping, tuning: parts.tuning };
  const outcome = await writeChanges(index, { changed }, context);

  // Absence from a scan deletes nobody: Kratos is asked for each such user by id.
  for (const { id } of block.users) checksums.delete(id);
  for (const id of block.unreadable) checksums.delete(id);
  for (const ids of chunks([...checksums.keys(), ...outcome.conflicts], 500)) {
    job.signal.throwIfAborted();
    addCounts(outcome, await refreshUsers(parts, ids, job.lease));
  }
  return outcome;
}

function advance(
  { checkpoint, save }: Reconciliation,
  block: ScanPage,
  counts: SyncCounts,
): Promise<void> {
  addCounts(checkpoint, counts);
  checkpoint.scanned += block.users.length;
  checkpoint.unreadable.push(...block.unreadable);
  checkpoint.fieldsInUse &&= [
    ...new Set(block.users.flatMap(fieldsOf).concat(checkpoint.fieldsInUse)),
  ];
  if (block.last === null) checkpoint.phase = "ranking";
  else checkpoint.after = block.last;
  return save();
}

/** Walks Kratos and the index together in id order, and writes only what differs. */
export async function reconcile(parts: MirrorParts, job: Reconciliation): Promise<void> {
  const pages = parts.origin.scan(job.memberships, job.checkpoint.after, job.signal);
  // Kratos, the app and Redis each work on a block of their own, but checkpoints keep their order.
  let [older, newer] = [Promise.resolve(), Promise.resolve()];
  try {
    for await (const block of inBlocks(pages)) {
      await older;
      job.signal.throwIfAborted();
      const [before, writing] = [newer, reconcileBlock(parts, job, block)];
      older = before;
      newer = Promise.allSettled([before, writing]).then(async () => {
        await before;
        await advance(job, block, await writing);
      });
      newer.catch(() => {});
    }
  } finally {
    await newer;
  }
}
