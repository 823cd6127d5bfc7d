import { RedisUnavailable } from "./errors.ts";
import type { Layout } from "./layout.ts";
import type { Store } from "./redis/store.ts";
import { type StaleCause, type SyncRecord, syncRecordSchema } from "./report.ts";
import { type MirrorState, parseState, type StateReply } from "./state.ts";

/** A write that has not reported back after this long counts as missed. */
const WRITE_TIMEOUT_MS = 30_000;

/** Reads the mirror's state, and tells Redis of every reason to doubt it that this instance sees. */
export class Control {
  /** A doubt that Redis has not yet been told of. It goes with the next read that gets through. */
  #unsentDoubt: { cause: StaleCause } | null = null;
  #highestRevision = "0";

  constructor(private readonly store: Store, private readonly layout: Layout) {
    store.onReady(() => {
      if (this.#unsentDoubt) this.read().catch(() => {});
    });
  }

  /** @throws {RedisUnavailable} */
  read(): Promise<MirrorState> {
    return this.#read({});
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

  /** Notes a write to Kratos before it is made. The function returned says that it was mirrored. */
  async announceWrite(): Promise<() => Promise<unknown>> {
    const { store } = this;
    const token = crypto.randomUUID();
    const args = { token, timeoutMs: WRITE_TIMEOUT_MS };
    await store.run("announce", { keys: store.keys.forState, args });
    return () => store.send((redis) => redis.zrem(store.keys.pending, token));
  }

  /** Recent syncs, newest first. */
  async history(): Promise<SyncRecord[]> {
    const records = await this.store.send((redis) => redis.lrange(this.store.keys.history, 0, -1));
    return records.map((json) => syncRecordSchema.parse(JSON.parse(json)));
  }

  async #read(notice: { lost?: string; request?: true }): Promise<MirrorState> {
    const unsent = this.#unsentDoubt;
    let reply: StateReply;
    try {
      reply = await this.store.run("read_state", {
        keys: this.store.keys.forState,
        args: { ...notice, doubt: unsent?.cause, seen: this.#highestRevision },
      });
    } catch (error) {
      // Other instances may be losing writes now, and may stop before they can record that.
      if (error instanceof RedisUnavailable) this.#unsentDoubt ??= { cause: "redis_outage" };
      throw error;
    }
    if (this.#unsentDoubt === unsent) this.#unsentDoubt = null;
    const state = parseState(reply, this.layout);
    if (Number(state.revision) > Number(this.#highestRevision)) {
      this.#highestRevision = state.revision;
    }
    return state;
  }
}
