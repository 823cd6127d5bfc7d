import type { Telemetry } from "@/lib/app/telemetry.ts";
import { AppError } from "@/lib/base/errors.ts";
import { KratosDatabase } from "@/lib/ory/kratos_database.ts";
import type { FieldsInUse } from "@/lib/users/model/fields_in_use.ts";
import type { UserSource } from "@/lib/users/model/selection.ts";
import { Control } from "./control.ts";
import { measureIndex, totalSize } from "./index/lifecycle.ts";
import { IndexSource } from "./index/source.ts";
import { DEFAULT_TUNING, type Tuning } from "./index/tuning.ts";
import { Layout } from "./layout.ts";
import type { Origin } from "./origin.ts";
import { Store, type StoreOptions } from "./redis/store.ts";
import { Poller } from "./sync/poller.ts";
import { Syncer } from "./sync/syncer.ts";
import { WriteThrough } from "./write_through.ts";

/** Longer than a request's time-out: a sync runs in the background, and some of its calls are large. */
const SYNC_TIMEOUT_MS = 10_000;

export interface MirrorOptions {
  redis: StoreOptions;
  origin: Origin;
  telemetry: Telemetry;
  syncIntervalMs: number;
  leaseMs: number;
  lateWriteMs: number;
  indexPartitions?: number;
  kratosDatabaseUrl?: string | null;
  /** Called when this instance has changed a user, whether or not the mirror could follow. */
  onChange(): void;
  tuning?: Tuning;
  format?: number;
}

/** The mirror in Redis: its state, its readers and its writers. */
export class Mirror {
  /** The connection that requests use. A sync has its own, so that requests never queue behind it. */
  readonly store: Store;
  readonly control: Control;
  readonly writes: WriteThrough;
  readonly syncer: Syncer;
  /** Null without `KRATOS_DATABASE_URL`. */
  readonly poller: Poller | null;
  readonly #syncStore: Store;
  readonly #tuning: Tuning;
  #source: IndexSource | null = null;

  constructor(options: MirrorOptions) {
    const { redis, origin, telemetry, leaseMs, tuning = DEFAULT_TUNING } = options;
    const layout = new Layout(
      origin.mapping,
      origin.schemas,
      options.format,
      options.indexPartitions,
    );
    this.#tuning = tuning;
    const store = this.store = new Store(redis);
    const control = this.control = new Control(store, layout, options.lateWriteMs);
    this.writes = new WriteThrough({ store, control, origin, tuning }, telemetry, options.onChange);

    const timeoutMs = Math.max(redis.timeoutMs, SYNC_TIMEOUT_MS);
    this.#syncStore = new Store({ ...redis, timeoutMs });
    const background = { store: this.#syncStore, control, origin, tuning };
    this.syncer = new Syncer(
      background,
      { layout, leaseMs, telemetry, intervalMs: options.syncIntervalMs },
    );
    this.poller = options.kratosDatabaseUrl
      ? new Poller(background, new KratosDatabase(options.kratosDatabaseUrl), telemetry)
      : null;
  }

  /** Reads users from the index that a state names as `serving`. */
  source(indexName: string): UserSource {
    if (this.#source?.index.name !== indexName) {
      this.#source = new IndexSource(this.control.index(indexName), this.#tuning);
    }
    return this.#source;
  }

  /** How many users an index holds. @throws {IndexLost} if a core key is gone. */
  async size(indexName: string): Promise<number> {
    return totalSize(await this.control.index(indexName).map(measureIndex)).users;
  }

  /** The fields that anyone had at the last sync. Never throws. */
  fieldsInUse(): Promise<FieldsInUse> {
    return this.control.read().then((state) => state.fieldsInUse, () => null);
  }

  /**
   * "Sync now". If this instance dies first, another takes the request up.
   * @throws {AppError} 503 if Redis does not answer.
   */
  async requestSync(): Promise<void> {
    await this.control.requestSync().catch(() => {
      throw new AppError(
        503,
        "identity_mirror_unavailable",
        "Redis does not answer, so no sync can start",
      );
    });
    this.syncer.runIfDue();
  }

  async close(): Promise<void> {
    await Promise.all([this.syncer.stop(), this.poller?.stop()]);
    this.store.close();
    this.#syncStore.close();
  }
}
