import type { PartitionedIndex } from "../index/partitions.ts";
import type { Store } from "../redis/store.ts";
import type { SyncRecord } from "../report.ts";
import type { Checkpoint, PublishedState } from "../state.ts";

/** The control hash's field that says that a replaced index may have left keys. */
const NEEDS_CLEANUP = "litter";

/** Within one sync, a later checkpoint gives a greater text. */
function progressOf({ startedAt, phase, after }: Checkpoint): string {
  return `${startedAt} ${phase === "ranking" ? "scanned" : after ?? ""}`;
}

/** A syncer's writes to the mirror's state. Each throws `LeaseLost` for a former holder. */
export class Journal {
  constructor(private readonly store: Store, private readonly lease: string) {}

  save(checkpoint: Checkpoint): Promise<void> {
    return this.#run("checkpoint", { set: { checkpoint: JSON.stringify(checkpoint) } });
  }

  /** Copies the checkpoint's progress to each partition of a split index. Call it before `save`. */
  async markPartitions(index: PartitionedIndex, checkpoint: Checkpoint): Promise<void> {
    if (index.isSplit) await this.#mark(index, progressOf(checkpoint));
  }

  /** False if a partition has gone back to data from before the checkpoint. */
  async canResume(index: PartitionedIndex, checkpoint: Checkpoint): Promise<boolean> {
    if (checkpoint.index !== index.name) return false;
    if (!index.isSplit) return true;
    return (await this.#mark(index)).every((progress) =>
      progress.startsWith(checkpoint.startedAt) && progress >= progressOf(checkpoint)
    );
  }

  saveFieldsInUse(fields: Checkpoint["fieldsInUse"]): Promise<void> {
    return this.#run("checkpoint", { set: { fieldsInUse: JSON.stringify(fields) } });
  }

  /** Notes that the index about to be built has a predecessor to clean up after. */
  scheduleCleanup(): Promise<void> {
    return this.#run("checkpoint", { set: { [NEEDS_CLEANUP]: "1" } });
  }

  finishCleanup(): Promise<void> {
    return this.#run("checkpoint", { clear: [NEEDS_CLEANUP] });
  }

  /**
   * Gives a split index's partitions the lease's token, so that they refuse earlier holders. If an
   * earlier holder overwrites the token, this sync is refused too, and the next one claims again.
   */
  async claim(index: PartitionedIndex): Promise<void> {
    if (!index.isSplit) return;
    const set = { lease: this.lease, leaseUntil: String(Number.MAX_SAFE_INTEGER) };
    await index.map(({ keys }) =>
      this.store.run("checkpoint", { keys: keys.mirror.base, args: { set } })
    );
    await this.#run("checkpoint", {});
  }

  /** From here on, writes reach this index too. `lua/create.lua` does this for one that is not split. */
  async startBuilding(index: PartitionedIndex): Promise<void> {
    if (index.isSplit) await this.#run("checkpoint", { set: { building: index.name } });
  }

  /** Clears fields of the control hash. */
  clear(...fields: ("requestedAt" | "checkpoint" | "building")[]): Promise<void> {
    return this.#run("checkpoint", { clear: fields });
  }

  fail(record: SyncRecord, resumable: boolean): Promise<void> {
    return this.#run("fail_sync", {
      error: record.error,
      record: JSON.stringify(record),
      resumable,
    });
  }

  async finish(
    index: PartitionedIndex,
    { ticket, partitionTickets }: Checkpoint,
    state: PublishedState,
    record: SyncRecord,
  ): Promise<void> {
    const args = { index: index.name, ticket, state, record: JSON.stringify(record) };
    const { meta, gone } = index.partitions[0]!.keys;
    if (!index.isSplit) return await this.#run("finish_sync", args, [meta, gone]);
    await index.map((partition, number) =>
      partition.run("finish_partition", partition.keyList(), {
        args: { ticket: partitionTickets[number] },
      })
    );
    await this.#run("finish_sync", args);
  }

  #mark(index: PartitionedIndex, progress?: string): Promise<string[]> {
    return index.map((partition) =>
      partition.run("mark_partition", partition.keyList(), { args: { progress } })
    );
  }

  async #run(script: string, args: Record<string, unknown>, more: string[] = []): Promise<void> {
    const keys = [...this.store.keys.forState, ...more];
    await this.store.run(script, { keys, args: { ...args, lease: this.lease } });
  }
}
