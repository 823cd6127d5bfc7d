import { setTimeout as sleep } from "node:timers/promises";
import type { Telemetry } from "@/lib/app/telemetry.ts";
import { chunks } from "@/lib/base/batches.ts";
import { messageOf } from "@/lib/base/errors.ts";
import type { KratosDatabase, Position } from "@/lib/ory/kratos_database.ts";
import { countEntries, readEntryRange } from "../index/entries.ts";
import { PartitionedIndex } from "../index/partitions.ts";
import { type MirrorParts, refreshUsers } from "../refresh.ts";
import type { PollingReport } from "../report.ts";

const POLL_MS = 2000;
const MAX_PAUSE_AFTER_FAILURE_MS = 60_000;
/** An instance pauses this many times as long as it used the database, so it uses a fifth at most. */
const PAUSE_PER_BUSY_MS = 4;
const DELETIONS_EVERY_MS = 5000;
/** More changes at once than this are left to a sync, which needs far fewer calls for each. */
export const MAX_POLLED_IDS = 5000;
const IDS_PER_REFRESH = 500;
const IDS_PER_RANGE = 2000;
const SAMPLE_SIZE = 20;
/** The field of the control hash from which a new instance goes on. */
const POSITION = "databasePosition";
const OTHER_DATABASE =
  "the identities in the database are not those of the Kratos at KRATOS_ADMIN_URL";

interface IdRange {
  first: string;
  last: string;
}

/** `count` equal ranges that cover every id. It must divide 256. */
function idRanges(count: number): IdRange[] {
  const hex = (byte: number): string => byte.toString(16).padStart(2, "0");
  return Array.from({ length: count }, (_, at) => ({
    first: `${hex(at * 256 / count)}000000-0000-0000-0000-000000000000`,
    last: `${hex((at + 1) * 256 / count - 1)}ffffff-ffff-ffff-ffff-ffffffffffff`,
  }));
}

/**
 * Asks Kratos's database who has changed, and mirrors those users from Kratos's API. It never makes
 * the mirror `ready`, and its failure leaves the syncs as they are. Every instance polls: electing
 * one would cost Redis commands while idle, and leave a gap when that one dies.
 */
export class Poller {
  readonly #stopping = new AbortController();
  #report: PollingReport = { polledAt: null, error: null };
  #polling: Promise<void> | null = null;
  #failures = 0;
  #pause = { from: 0, ms: 0 };
  /** Everything committed before this is mirrored, or left to a sync. Undefined until read from Redis. */
  #position: Position | null | undefined;
  /** The number of identities at `#position`. */
  #count: number | null = null;
  /** The mirror's version when it last held no deleted user. Null after a change in the database. */
  #comparedVersion: string | null = null;
  #comparedAt = -Infinity;

  constructor(
    private readonly parts: MirrorParts,
    private readonly database: KratosDatabase,
    private readonly telemetry: Telemetry,
  ) {}

  get report(): PollingReport {
    return this.#report;
  }

  /** @throws {Error} unless the database can be polled and belongs to this Kratos. */
  async check(): Promise<void> {
    const { database, parts: { origin } } = this;
    await database.check();
    const { first, last } = idRanges(1)[0]!;
    const sample = await database.ids(first, last, SAMPLE_SIZE);
    const { users, unreadable } = await origin.lookUp(sample);
    if (users.length + unreadable.length > 0) return;
    if (sample.length > 0 || await origin.count() > 0) throw new Error(OTHER_DATABASE);
  }

  /** Polls once, or joins the poll under way. Never throws: a failure is in `report`. */
  poll(): Promise<void> {
    return this.#polling ??= this.#poll().finally(() => this.#polling = null);
  }

  /** Like `poll`, for a timer: it keeps to the pause that bounds the load on the database. */
  async pollIfDue(): Promise<void> {
    if (this.#pauseLeftMs() === 0) await this.poll();
  }

  /** Polls until it is stopped. */
  async watch(): Promise<void> {
    const { signal } = this.#stopping;
    while (!signal.aborted) {
      await this.pollIfDue();
      await sleep(this.#pauseLeftMs(), null, { signal }).catch(() => {});
    }
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.database.close();
    await this.#polling;
    // The poll may have connected again.
    await this.database.close();
  }

  #pauseLeftMs(): number {
    return Math.max(Math.ceil(this.#pause.ms) - Math.abs(Date.now() - this.#pause.from), 0);
  }

  async #poll(): Promise<void> {
    const busyBefore = this.database.busyMs;
    try {
      if (this.#report.polledAt === null || this.#failures > 0) await this.check();
      await this.#mirrorChanges();
      await this.#mirrorDeletions();
      this.#failures = 0;
      this.#report = { polledAt: new Date().toISOString(), error: null };
    } catch (cause) {
      if (this.#stopping.signal.aborted) return;
      const error = messageOf(cause);
      if (error !== this.#report.error) this.telemetry.log("warn", "poll_failed", { error });
      this.telemetry.count("roster_poll_failures_total");
      this.#failures++;
      this.#comparedVersion = null;
      this.#report = { ...this.#report, error };
    }
    const ms = Math.max(
      Math.min(POLL_MS * 2 ** this.#failures, MAX_PAUSE_AFTER_FAILURE_MS),
      (this.database.busyMs - busyBefore) * PAUSE_PER_BUSY_MS,
    );
    this.#pause = { from: Date.now(), ms };
  }

  async #mirrorChanges(): Promise<void> {
    const { store } = this.parts;
    this.#position ??= await store.send((redis) => redis.hget(store.keys.control, POSITION));
    const { position, ids, count } = await this.database.changes(this.#position, MAX_POLLED_IDS);
    const hasChanges = ids === null || ids.length > 0;
    if (hasChanges) {
      await this.#refresh(ids);
      await store.send((redis) => redis.hset(store.keys.control, POSITION, position));
    }
    if (hasChanges || count !== null && count !== this.#count) this.#comparedVersion = null;
    this.#position = position;
    this.#count = ids === null ? count : count ?? this.#count;
  }

  /** A deleted row leaves nothing to find, so the mirror's count is compared with the table's. */
  async #mirrorDeletions(): Promise<void> {
    if (Math.abs(Date.now() - this.#comparedAt) < DELETIONS_EVERY_MS) return;
    const { store, control, origin } = this.parts;
    const { serving, version } = await control.estimate();
    if (serving === null || version === this.#comparedVersion) return;
    // Set first, since a change that is found during the comparison clears it.
    this.#comparedVersion = version;

    const index = new PartitionedIndex(store, serving);
    const sizes = await index.map(({ keys }) => store.send((redis) => redis.zcard(keys.entries)));
    const size = sizes.reduce((sum, count) => sum + count);
    if (size !== this.#count) {
      const ids = await this.#findAbsent(index, size);
      const areTooMany = ids.length > MAX_POLLED_IDS;
      // An old copy of the database would otherwise cause one sync after another.
      if (areTooMany && (await origin.users(ids.slice(0, SAMPLE_SIZE))).length > SAMPLE_SIZE / 2) {
        throw new Error(OTHER_DATABASE);
      }
      await this.#refresh(areTooMany ? null : ids);
    }
    this.#comparedAt = Date.now();
  }

  /** The ids that the index has and the table lacks. It stops once they are too many. */
  async #findAbsent(index: PartitionedIndex, size: number): Promise<string[]> {
    const bits = Math.ceil(Math.log2(Math.max(size / IDS_PER_RANGE, 1)));
    const ranges = idRanges(2 ** Math.min(bits, 8));
    const stored = await this.database.counts(ranges.length);
    this.#count ??= stored.reduce((sum, count) => sum + count);
    // A new user who is counted but not yet mirrored would hide a deletion in the same range.
    await this.#mirrorChanges();
    const mirrored = await index.map((partition) => countEntries(partition, ranges));
    const absent: string[] = [];
    for (const [at, { first, last }] of ranges.entries()) {
      if (mirrored.reduce((sum, counts) => sum + counts[at]!, 0) <= stored[at]!) continue;
      const after = ranges[at - 1]?.last ?? null;
      const shares = await index.map((partition) => readEntryRange(partition, after, last));
      const entries = new Map(shares.flatMap((share) => [...share]));
      for (const id of await this.database.ids(first, last)) entries.delete(id);
      for (const id of entries.keys()) absent.push(id);
      if (absent.length > MAX_POLLED_IDS) break;
    }
    return absent;
  }

  /** Mirrors these users. Null means that they are unknown or too many, so it requests a sync. */
  async #refresh(ids: string[] | null): Promise<void> {
    if (ids === null) {
      const { serving, building } = await this.parts.control.read();
      // With no index, the build that makes one starts after this.
      if (serving ?? building) await this.parts.control.requestSync();
      return;
    }
    for (const some of chunks(ids, IDS_PER_REFRESH)) {
      this.#stopping.signal.throwIfAborted();
      await refreshUsers(this.parts, some);
    }
  }
}
