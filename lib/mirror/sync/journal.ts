import type { Index } from "../index/index.ts";
import type { Store } from "../redis/store.ts";
import type { SyncRecord } from "../report.ts";
import type { Checkpoint, PublishedState } from "../state.ts";

/** The control hash's field that says that a replaced index may have left keys. */
const NEEDS_CLEANUP = "litter";

/** A syncer's writes to the mirror's state. Each throws `LeaseLost` for a former holder. */
export class Journal {
  constructor(private readonly store: Store, private readonly lease: string) {}

  save(checkpoint: Checkpoint): Promise<void> {
    return this.#run("checkpoint", { set: { checkpoint: JSON.stringify(checkpoint) } });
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

  finish(index: Index, ticket: string, state: PublishedState, record: SyncRecord): Promise<void> {
    const args = { index: index.name, ticket, state, record: JSON.stringify(record) };
    return this.#run("finish_sync", args, [index.keys.meta, index.keys.gone]);
  }

  async #run(script: string, args: Record<string, unknown>, more: string[] = []): Promise<void> {
    const keys = [...this.store.keys.forState, ...more];
    await this.store.run(script, { keys, args: { ...args, lease: this.lease } });
  }
}
