import { IndexLost, RedisUnavailable } from "./errors.ts";
import { PartitionedIndex } from "./index/partitions.ts";
import type { Layout } from "./layout.ts";
import { PartitionControl } from "./partition_control.ts";
import type { Store } from "./redis/store.ts";
import { type StaleCause, type SyncRecord, syncRecordSchema } from "./report.ts";
import { type MirrorState, parseState, type StateReply } from "./state.ts";

/** A write that has not reported back after this long has an unknown outcome. */
const WRITE_TIMEOUT_MS = 30_000;
/** How long an idle instance goes without asking Redis whether the mirror has changed. */
const IDLE_CHECK_MS = 30_000;
/** For this long after a write, an instance is not idle: only it may know that Redis lost the write. */
const ACTIVE_AFTER_WRITE_MS = 60_000;

interface Reading {
  reply: StateReply;
  /** The index that served, and its partitions' revisions if it is split. */
  serving: string | null;
  revisions: string[];
  /** When it came, and when Redis last confirmed it, on `Date.now()`. */
  readAt: number;
  confirmedAt: number;
}

/** What a read of the state also tells Redis. */
interface Notice {
  lost?: string;
  request?: true;
  finished?: string;
}

/** Reads the mirror's state, and tells Redis of every reason to doubt it that this instance sees. */
export class Control {
  readonly #instance = crypto.randomUUID().slice(0, 13);
  readonly #partitions = new PartitionControl(this.#instance);
  #index: PartitionedIndex | null = null;
  /** A doubt that Redis has not yet been told of. It goes with the next read that gets through. */
  #unsentDoubt: { cause: StaleCause } | null = null;
  /** Until when, on `performance.now()`, a write with an unknown outcome may still commit. */
  #unknownUntil = 0;
  #highestRevision = "0";
  #last: Reading | null = null;
  #wroteAt = -Infinity;

  constructor(
    private readonly store: Store,
    private readonly layout: Layout,
    /** How long Kratos or Keto may take to commit a write after Roster has given up on it. */
    private readonly lateWriteMs: number,
  ) {
    // A new connection may lead to a server with older data.
    store.onReady(() => {
      if (this.#unsentDoubt || this.#highestRevision !== "0") this.read().catch(() => {});
    });
  }

  /** @throws {RedisUnavailable} */
  read(): Promise<MirrorState> {
    return this.#read({});
  }

  /**
   * The state for a timer, at little cost: the last one that anything on this instance read, with
   * its clock advanced. One plain command confirms it now and then. Never answer a request from it.
   * @throws {RedisUnavailable}
   */
  async estimate(): Promise<MirrorState> {
    const [last, now] = [this.#last, Date.now()];
    if (last === null || this.#unsentDoubt || now < last.confirmedAt) return await this.read();
    const state = parseState(last.reply, this.layout, last.revisions);
    // A lease runs out, and a late write's doubt is repeated, without a new revision.
    if (state.syncing || performance.now() < this.#unknownUntil) return await this.read();

    if (now - last.confirmedAt >= IDLE_CHECK_MS || now - this.#wroteAt < ACTIVE_AFTER_WRITE_MS) {
      if (last.revisions.length > 0 || !await this.#isUnchanged(state)) return await this.read();
      last.confirmedAt = now;
    }
    return { ...state, now: state.now + now - last.readAt };
  }

  /** The index of this name, for a reader. */
  index(name: string): PartitionedIndex {
    if (this.#index?.name !== name) this.#index = new PartitionedIndex(this.store, name);
    return this.#index;
  }

  /** The index that served when the state was last read. @throws {RedisUnavailable} */
  async lastServing(): Promise<PartitionedIndex | null> {
    const { serving } = this.#last ?? await this.read();
    return serving === null ? null : this.index(serving);
  }

  /**
   * The revision of each partition, to take before reading Kratos: a write that has come in since
   * then conflicts with what was read. `state` gives it for an index that is not split.
   * @throws {RedisUnavailable} or `IndexLost`.
   */
  async tickets(index: PartitionedIndex, state: MirrorState): Promise<string[]> {
    return index.isSplit ? (await this.#partitions.read(index)).revisions : [state.revision];
  }

  /** Takes a damaged index out of use, and returns the state after that. */
  discard(indexName: string): Promise<MirrorState> {
    return this.#read({ lost: indexName });
  }

  /** Asks for a sync in a way that outlives this instance. */
  requestSync(): Promise<MirrorState> {
    return this.#read({ request: true });
  }

  /** Turns the mirror `stale` until a later sync finishes: now, or as soon as Redis is back. */
  async doubt(cause: StaleCause): Promise<void> {
    this.#unsentDoubt = { cause };
    await this.read().catch(() => {});
  }

  /**
   * Like `doubt`, for a write that Kratos or Keto may or may not have committed. If it `mayCommitLater`,
   * only a sync that begins after `lateWriteMs` makes the mirror `ready` again.
   */
  doubtUnknownWrite(mayCommitLater: boolean): Promise<void> {
    if (mayCommitLater) this.#unknownUntil = performance.now() + this.lateWriteMs;
    return this.doubt("missed_write");
  }

  /**
   * Notes a write to Kratos or Keto before it is made. The function returned removes the note, in
   * one step with recording any doubt that the write has raised.
   */
  async announceWrite(): Promise<() => Promise<unknown>> {
    const { store } = this;
    this.#wroteAt = Date.now();
    const token = crypto.randomUUID();
    const args = { token, timeoutMs: WRITE_TIMEOUT_MS };
    await store.run("announce", { keys: store.keys.forState, args });
    return () => this.#read({ finished: token });
  }

  /** Recent syncs, newest first. */
  async history(): Promise<SyncRecord[]> {
    const records = await this.store.send((redis) => redis.lrange(this.store.keys.history, 0, -1));
    return records.map((json) => syncRecordSchema.parse(JSON.parse(json)));
  }

  #isUnchanged({ revision, serving }: MirrorState): Promise<boolean> {
    const { store } = this;
    return store.send((redis) => redis.hmget(store.keys.control, "revision", "serving"))
      .then((current) => current[0] === revision && current[1] === serving, () => false);
  }

  async #read(notice: Notice): Promise<MirrorState> {
    try {
      const reply = await this.#send(notice);
      let state = parseState(reply, this.layout);
      if (Number(state.revision) > Number(this.#highestRevision)) {
        this.#highestRevision = state.revision;
      }
      if (state.schemasDiffer) await this.layout.recheck(state.building ?? state.serving!);

      const { serving } = state;
      const revisions = await this.#readPartitions(state);
      if (revisions === null) return await this.read();
      this.#last = { reply, serving, revisions, readAt: Date.now(), confirmedAt: Date.now() };
      if (state.schemasDiffer || revisions.length > 0) {
        state = parseState(reply, this.layout, revisions);
      }
      return state;
    } catch (error) {
      // Other instances may be losing writes now, and may stop before they can record that.
      if (error instanceof RedisUnavailable) this.#unsentDoubt ??= { cause: "redis_outage" };
      throw error;
    }
  }

  /** The revisions of a split index that serves. Null if what they said has changed the state. */
  async #readPartitions({ serving, doubt }: MirrorState): Promise<string[] | null> {
    if (serving === null || !this.index(serving).isSplit) return [];
    try {
      const { revisions, replaced } = await this.#partitions.read(this.index(serving));
      // A partition keeps saying so until a sync has repaired it.
      if (!replaced || doubt) return revisions;
      this.#unsentDoubt = { cause: "redis_replaced" };
    } catch (error) {
      if (!(error instanceof IndexLost)) throw error;
      await this.#send({ lost: serving });
    }
    return null;
  }

  async #send(notice: Notice): Promise<StateReply> {
    const unsent = this.#unsentDoubt;
    const unknownForMs = Math.ceil(this.#unknownUntil - performance.now());
    const reply = await this.store.run<StateReply>("read_state", {
      keys: this.store.keys.forState,
      args: {
        ...notice,
        instance: this.#instance,
        seen: this.#highestRevision,
        doubt: unsent?.cause,
        lateWriteMs: this.lateWriteMs,
        ...unknownForMs > 0 && { unknownForMs },
      },
    });
    if (this.#unsentDoubt === unsent) this.#unsentDoubt = null;
    return reply;
  }
}
