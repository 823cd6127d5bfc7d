import { chunks } from "@/lib/base/batches.ts";
import { pace } from "@/lib/base/pace.ts";
import { fieldsOf } from "@/lib/users/model/fields_in_use.ts";
import { readEntryRange } from "../index/entries.ts";
import type { PartitionedIndex } from "../index/partitions.ts";
import { addCounts, compare, readingOf, type SyncCounts, writeChanges } from "../index/write.ts";
import type { Memberships, ScanPage } from "../origin.ts";
import { type MirrorParts, refreshUsers } from "../refresh.ts";
import type { Checkpoint } from "../state.ts";

/** A partition's columns are written once a block, whatever its size; a checkpoint follows each. */
const USERS_PER_PARTITION = 2000;
const MAX_MS_PER_PARTITION = 1000;
/** However many partitions there are, a failure loses no more work than this. */
const MAX_BLOCK_MS = 30_000;

export interface Reconciliation {
  index: PartitionedIndex;
  lease: string;
  /** Each partition's revision from before the memberships were read. */
  tickets: string[];
  memberships: Memberships;
  /** Where to start. It is advanced in place, and `save` is called after each step. */
  checkpoint: Checkpoint;
  save(): Promise<void>;
  signal: AbortSignal;
}

async function* inBlocks(
  pages: AsyncIterable<ScanPage>,
  partitions: number,
): AsyncGenerator<ScanPage> {
  const size = USERS_PER_PARTITION * partitions;
  const maxMs = Math.min(MAX_MS_PER_PARTITION * partitions, MAX_BLOCK_MS);
  let block: ScanPage | null = null;
  let due = Date.now() + maxMs;
  for await (const page of pages) {
    await pace();
    block ??= { ...page, users: [], unreadable: [] };
    block.last = page.last;
    block.users.push(...page.users);
    block.unreadable.push(...page.unreadable);
    if (page.last === null || block.users.length >= size || Date.now() >= due) {
      yield block;
      block = null;
      due = Date.now() + maxMs;
    }
  }
}

async function reconcileBlock(
  parts: MirrorParts,
  job: Reconciliation,
  block: ScanPage,
): Promise<SyncCounts> {
  const { index, tickets } = job;
  const outcome: SyncCounts = { created: 0, updated: 0, deleted: 0 };
  const shares = index.split(block.users, ({ id }) => id);
  const unsettled = await index.map(async (partition, number) => {
    const users = shares[number]!;
    const checksums = await readEntryRange(partition, block.after, block.last);
    const { changed } = await compare(partition, users.map(readingOf), checksums);
    const context = {
      ticket: tickets[number]!,
      mapping: parts.origin.mapping,
      tuning: parts.tuning,
    };
    const written = await writeChanges(partition, { changed }, context);
    addCounts(outcome, written);
    for (const { id } of users) checksums.delete(id);
    for (const id of block.unreadable) checksums.delete(id);
    return [...checksums.keys(), ...written.conflicts];
  });

  // Absence from a scan deletes nobody: Kratos is asked for each such user by id.
  for (const ids of chunks(unsettled.flat(), 500)) {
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
    for await (const block of inBlocks(pages, job.index.partitions.length)) {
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
