/**
 * Writes to an index. A changed user gets a new ordinal: its bits are written while it is still
 * invisible, and one short script then swaps it for the old. So a write that is cut short, or that
 * loses a race, leaves only an unused ordinal behind.
 */
import { crc32 } from "node:zlib";
import { chunks } from "@/lib/base/batches.ts";
import { pace } from "@/lib/base/pace.ts";
import type { Mapping } from "@/lib/users/model/mapping.ts";
import { searchTextOf } from "@/lib/users/model/selection.ts";
import { sortKey, SORTS } from "@/lib/users/model/sort.ts";
import { tenantIdsOf, type UserSummary } from "@/lib/users/model/summary.ts";
import { type Checksums, readSummaries } from "./entries.ts";
import type { Index } from "./index.ts";
import { ColumnBlock } from "./column_block.ts";
import type { Tuning } from "./tuning.ts";

const USERS_PER_BLOCK = 2000;
/** A multiple of 8, so that aligned reservations follow one another without a gap. */
const USERS_PER_RESERVATION = 200;
const USERS_PER_COMMIT = 50;

export interface SyncCounts {
  created: number;
  updated: number;
  deleted: number;
}

export interface IndexWriteResult extends SyncCounts {
  /** Users who were written meanwhile, and so must be read again. */
  conflicts: string[];
}

/** A user as read from Kratos. */
export interface Reading {
  user: UserSummary;
  json: string;
  checksum: string;
}

export interface Changes {
  changed: readonly Reading[];
  unchanged?: readonly Reading[];
  goneIds?: readonly string[];
}

export interface WriteContext {
  /** The partition's revision from before Kratos was read. */
  ticket: string;
  mapping: Mapping;
  tuning: Tuning;
}

/** Users with consecutive ordinals. */
interface Run {
  first: number;
  readings: Reading[];
  aligned: boolean;
}

type Commit = [id: string, checksum: string, ordinal: string, row: string, json: string];

export function readingOf(user: UserSummary): Reading {
  const json = JSON.stringify(user);
  return { user, json, checksum: crc32(json).toString(36) };
}

export function addCounts(total: SyncCounts, more: SyncCounts): void {
  total.created += more.created;
  total.updated += more.updated;
  total.deleted += more.deleted;
}

/** Splits readings by whether the index and the stored summary already agree with them. */
export async function compare(
  index: Index,
  readings: readonly Reading[],
  checksums: Checksums,
): Promise<{ changed: Reading[]; unchanged: Reading[] }> {
  const likely = readings.filter(({ user, checksum }) => checksums.get(user.id) === checksum);
  const stored = await readSummaries(index, likely.map(({ user }) => user.id));
  const same = new Set(likely.filter(({ json }, at) => json === stored[at]));
  return { changed: readings.filter((reading) => !same.has(reading)), unchanged: [...same] };
}

function reserve(index: Index, block: readonly Reading[], aligned: boolean): Promise<number> {
  const keys = index.keyList();
  const tenants = new Map<string, { id: string; key: number; offsets: number[] }>();
  const recent = block.map(({ user }, offset) => {
    const ids = tenantIdsOf(user);
    for (const id of ids) {
      if (!tenants.has(id)) {
        tenants.set(id, { id, key: keys.add(index.keys.tenant(id)), offsets: [] });
      }
      tenants.get(id)!.offsets.push(offset);
    }
    return JSON.stringify(ids);
  });
  return index.write("reserve", keys, {
    args: { aligned, recent, tenants: [...tenants.values()] },
  });
}

/** Reserves ordinals in short calls. They form one run, unless another writer gets in between. */
async function reserveRuns(index: Index, block: Reading[], aligned: boolean): Promise<Run[]> {
  const runs: Run[] = [];
  for (const readings of chunks(block, USERS_PER_RESERVATION)) {
    const [first, last] = [await reserve(index, readings, aligned), runs.at(-1)];
    if (last && last.first + last.readings.length === first) last.readings.push(...readings);
    else runs.push({ first, readings, aligned });
  }
  return runs;
}

async function stage(
  index: Index,
  { first, readings, aligned }: Run,
  { mapping, tuning }: WriteContext,
): Promise<Commit[]> {
  const columns = new ColumnBlock(readings.length);
  const commits: Commit[] = [];
  for (const [offset, { user, json, checksum }] of readings.entries()) {
    // Lets requests through while a sync works on a large block.
    if (offset % 100 === 99) await pace();
    const text = searchTextOf(user, mapping);
    columns.add(offset, user, text);
    const row = `${user.id}\0${SORTS.map((sort) => sortKey(user, sort)).join("\0")}\0\x01${text}`;
    commits.push([user.id, checksum, String(first + offset), row, json]);
  }
  await columns.write(index, first, aligned, tuning);
  return commits;
}

/** Applies what was read from Kratos, except for users who have been written since that read. */
export async function writeChanges(
  index: Index,
  { changed, unchanged = [], goneIds = [] }: Changes,
  context: WriteContext,
): Promise<IndexWriteResult> {
  const outcome: IndexWriteResult = { created: 0, updated: 0, deleted: 0, conflicts: [] };
  const commit = async (commits: Commit[]): Promise<void> => {
    for (const batch of chunks(commits, USERS_PER_COMMIT)) {
      const keys = index.keyList();
      const rankings = SORTS.map((sort) => keys.add(...index.keys.ranking(sort)));
      const ids = batch.map(([id]) => id);
      const summaries = keys.add(...ids.map((id) => index.keys.mirror.summary(id)));
      const [lowestId, highestId] = [ids.sort()[0], ids.at(-1)];
      const [created, updated, deleted, ...conflicts] = await index.write<
        [number, number, number, ...string[]]
      >("commit", keys, {
        args: { ticket: context.ticket, rankings, summaries, lowestId, highestId },
        values: batch.flat(),
      });
      addCounts(outcome, { created, updated, deleted });
      outcome.conflicts.push(...conflicts);
    }
  };

  for (const block of chunks(changed, USERS_PER_BLOCK)) {
    for (const run of await reserveRuns(index, block, block.length >= context.tuning.bulkFrom)) {
      await commit(await stage(index, run, context));
    }
  }
  await commit([
    ...unchanged.map(({ user, checksum, json }): Commit => [user.id, checksum, "", "", json]),
    ...goneIds.map((id): Commit => [id, "", "", "", ""]),
  ]);
  return outcome;
}
