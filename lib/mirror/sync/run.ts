import { AppError, messageOf } from "@/lib/base/errors.ts";
import { IndexLost, LeaseLost, RedisUnavailable } from "../errors.ts";
import {
  createIndex,
  type IndexSize,
  measureIndex,
  totalSize,
  verifyIndex,
} from "../index/lifecycle.ts";
import { PartitionedIndex } from "../index/partitions.ts";
import { rebalance } from "../index/rebalance.ts";
import type { Layout } from "../layout.ts";
import type { MirrorParts } from "../refresh.ts";
import type { SyncPhase, SyncRecord } from "../report.ts";
import type { Checkpoint, MirrorState, PublishedState } from "../state.ts";
import { Journal } from "./journal.ts";
import { reconcile } from "./reconcile.ts";
import { holdsSummaries, sweepIndexes, sweepPartitions, sweepSummaries } from "./sweep.ts";

/** An index is rebuilt once retired ordinals outnumber users by this much. */
const SPARE_ORDINALS = 50_000;

export interface RunOptions {
  layout: Layout;
  lease: string;
  signal: AbortSignal;
  /** Whether the timer started it. Whoever asks for a sync after a failure expects a whole one. */
  automatic: boolean;
  onProgress?: (checkpoint: Checkpoint) => void;
  /** A failed clean-up does not fail the sync: the next sync repeats it. */
  onCleanupFailure: (error: unknown) => void;
}

/** One sync, or the rest of one, by the holder of the lease. */
export class SyncRun {
  readonly #journal: Journal;
  readonly #began = performance.now();
  /** The checkpoint of an unfinished sync that this one may go on from. */
  readonly #inherited: Checkpoint | null;
  #checkpoint: Checkpoint;
  #kind: SyncRecord["kind"] = "reconcile";
  #resumed = false;

  /** `state` must have been read under the lease. */
  constructor(
    private readonly parts: MirrorParts,
    private readonly state: MirrorState,
    private readonly options: RunOptions,
  ) {
    this.#journal = new Journal(parts.store, options.lease);
    const startsOver = state.failures > 0 && (state.requested || !options.automatic);
    this.#inherited = startsOver ? null : state.checkpoint;
    this.#checkpoint = {
      index: "",
      phase: "memberships",
      startedAt: this.#now(),
      ticket: state.revision,
      partitionTickets: [],
      after: null,
      scanned: 0,
      created: 0,
      updated: 0,
      deleted: 0,
      unreadable: [],
      fieldsInUse: [],
    };
  }

  /**
   * Returns the record of the sync, also of a failed one. Throws when it was interrupted or Redis
   * cannot be told, which leaves the checkpoint for the next syncer.
   */
  async run(): Promise<SyncRecord> {
    try {
      await this.parts.origin.schemas.reload();
      const index = await this.#chooseIndex();
      const record = await this.#fill(index);
      await this.#cleanUp(index).catch(this.options.onCleanupFailure);
      return record;
    } catch (error) {
      this.options.signal.throwIfAborted();
      if (error instanceof LeaseLost) throw error;
      if (error instanceof IndexLost) await this.parts.control.discard(this.#checkpoint.index);
      const record = this.#record(messageOf(error));
      const reached = this.#checkpoint.index === "" ? this.#inherited : this.#checkpoint;
      // An outage does not invalidate the checkpoint, even if it outlasts several attempts. But after
      // one of Redis only a whole sync gives `ready`, so resuming helps only a build.
      const shouldResume = error instanceof AppError ||
        (error instanceof RedisUnavailable && reached?.index !== this.state.serving);
      await this.#journal.fail(record, shouldResume && Boolean(reached?.after));
      return record;
    }
  }

  /** The index to write to: the serving one if it is intact and fits, else one being built, else a new one. */
  async #chooseIndex(): Promise<PartitionedIndex> {
    const { layout } = this.options;
    const { serving, building } = this.state;
    if (!this.#inherited) await this.#journal.clear("requestedAt", "checkpoint");

    const size = await this.#sizeIfIntact(serving);
    if (size && layout.isCurrent(serving!) && size.ordinals <= 2 * size.users + SPARE_ORDINALS) {
      if (building) await this.#dropAllBut(serving);
      return this.#index(serving!);
    }
    this.#kind = "build";
    if (building && layout.isCurrent(building) && await this.#sizeIfIntact(building)) {
      return this.#index(building);
    }
    const expected = await this.parts.origin.count();
    await this.#dropAllBut(size && serving);
    if (size || await holdsSummaries(this.parts.store)) await this.#journal.scheduleCleanup();
    const index = this.#index(layout.newIndexName());
    await this.#journal.claim(index);
    await index.map((partition) =>
      createIndex(partition, Math.ceil(expected / index.partitions.length))
    );
    await this.#journal.startBuilding(index);
    return index;
  }

  async #fill(index: PartitionedIndex): Promise<SyncRecord> {
    const { lease, signal } = this.options;
    const { control, tuning } = this.parts;
    this.#resumed = this.#inherited !== null &&
      await this.#journal.canResume(index, this.#inherited);
    const checkpoint = this.#checkpoint = this.#resumed
      ? this.#inherited!
      : { ...this.#checkpoint, index: index.name };

    if (checkpoint.phase !== "ranking") {
      await this.#enter("memberships");
      const tickets = await control.tickets(index, await control.read());
      if (index.isSplit && checkpoint.partitionTickets.length === 0) {
        checkpoint.partitionTickets = tickets;
      }
      const memberships = await this.parts.origin.memberships(signal);
      await this.#enter("identities");
      const save = async (): Promise<void> => {
        await this.#journal.markPartitions(index, checkpoint);
        await this.#enter(checkpoint.phase);
      };
      await reconcile(this.parts, { index, lease, tickets, memberships, checkpoint, save, signal });
    }
    const sizes = await index.map(measureIndex);
    await index.map((partition, number) => rebalance(partition, sizes[number]!, tuning));
    // Every key of a serving index was checked when this sync chose it.
    const wrote = checkpoint.created + checkpoint.updated + checkpoint.deleted > 0;
    const { users } = totalSize(
      wrote || this.#kind === "build" ? await index.map(verifyIndex) : sizes,
    );

    await this.#journal.saveFieldsInUse(checkpoint.fieldsInUse);
    const record = this.#record(null);
    await this.#journal.finish(index, checkpoint, this.#publish(users, record), record);
    return record;
  }

  async #cleanUp(index: PartitionedIndex): Promise<void> {
    const state = this.#kind === "build" ? await this.parts.control.read() : this.state;
    if (!state.needsCleanup) return;
    this.options.onProgress?.({ ...this.#checkpoint, phase: "cleanup" });
    await sweepIndexes(this.parts.store, this.options.lease, index.name);
    await sweepSummaries(index, this.options.lease);
    await sweepPartitions(this.parts.store, this.options.lease, index.name);
    await this.#journal.finishCleanup();
  }

  async #dropAllBut(name: string | null): Promise<void> {
    await this.#journal.clear("building");
    await sweepIndexes(this.parts.store, this.options.lease, name);
    // This asks every primary of a cluster, and one that is down must not hold up a build.
    await sweepPartitions(this.parts.store, this.options.lease, name).catch(() =>
      this.#journal.scheduleCleanup()
    );
  }

  async #sizeIfIntact(name: string | null): Promise<IndexSize | null> {
    if (name === null) return null;
    try {
      const index = this.#index(name);
      await this.#journal.claim(index);
      return totalSize(await index.map(verifyIndex));
    } catch (error) {
      if (!(error instanceof IndexLost)) throw error;
      await this.parts.control.discard(name);
      return null;
    }
  }

  #index(name: string): PartitionedIndex {
    return new PartitionedIndex(this.parts.store, name, this.options.lease);
  }

  async #enter(phase: SyncPhase): Promise<void> {
    this.#checkpoint.phase = phase;
    await this.#journal.save(this.#checkpoint);
    this.options.onProgress?.(this.#checkpoint);
  }

  #publish(observedCount: number, { startedAt, finishedAt }: SyncRecord): PublishedState {
    const { unreadable } = this.#checkpoint;
    const error = unreadable.length === 0
      ? null
      : `Kratos cannot read ${unreadable.length} identities whose schema is no longer configured: ` +
        unreadable.slice(0, 5).join(", ");
    // A resumed sync may have paused for long, so its data counts as old as its start.
    const refreshedAt = this.#resumed ? startedAt : finishedAt;
    return { status: error ? "stale" : "ready", observedCount, refreshedAt, error };
  }

  #record(error: string | null): SyncRecord {
    const { startedAt, scanned, created, updated, deleted } = this.#checkpoint;
    const run = { startedAt, finishedAt: this.#now(), kind: this.#kind, resumed: this.#resumed };
    return { ...run, scanned, created, updated, deleted, error };
  }

  /** Redis's clock, which all instances share. */
  #now(): string {
    return new Date(this.state.now + performance.now() - this.#began).toISOString();
  }
}
