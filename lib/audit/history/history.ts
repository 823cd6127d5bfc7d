import { z } from "zod";
import type { Telemetry } from "@/lib/app/telemetry.ts";
import type { AuditRecord } from "@/lib/audit/audit.ts";
import { AppError, messageOf } from "@/lib/base/errors.ts";
import type { UnstoredGaps } from "@/lib/mirror/history_gaps.ts";
import type { KratosAdmin } from "@/lib/ory/kratos_admin.ts";
import type { Mapping } from "@/lib/users/model/mapping.ts";
import { tenancyOf } from "@/lib/users/model/summarize.ts";
import { firstIdAt, type HistoryRecord, storable, subjectOf, toHistoryRecord } from "./record.ts";
import { HistoryTable, type IdRange, type RecordFilter } from "./table.ts";

export const MAX_WAITING_RECORDS = 20_000;
export const GAP_ACTION = "history.gap";
const RECORDS_PER_INSERT = 500;
const RETRY_MS = 5000;
/** A process that has not renewed its note of waiting records for this long has crashed. */
const NOTE_MS = 60_000;
const DAY_MS = 86_400_000;

interface Options {
  url: string;
  /** Null keeps every record. */
  retentionDays: number | null;
  telemetry: Telemetry;
  kratos: KratosAdmin;
  config: Mapping;
  unstoredGaps: UnstoredGaps;
}

interface Waiting {
  record: HistoryRecord;
  needsTenant: boolean;
}

/** Records that only the log has, from the time of the first to that of the last. */
const gapSchema = z.object({
  records: z.int(),
  from: z.int(),
  to: z.int(),
  /** Until this time, a running process may still store the records. */
  pendingUntil: z.int().optional(),
});

type Gap = z.output<typeof gapSchema>;

/** The same gap always gets the same id, so it is stored once however many instances try. */
function gapRecord({ records, from, to }: Gap): HistoryRecord {
  return {
    id: firstIdAt(to).slice(0, -12) + records.toString(16).padStart(12, "0"),
    time: new Date(to).toISOString(),
    actor: "roster",
    action: GAP_ACTION,
    target: null,
    outcome: "failure",
    fields: [],
    detail: { records, from: new Date(from).toISOString() },
    tenantId: null,
  };
}

/**
 * Stores audit records in the background, so that no act waits for the database or fails with it.
 * While the database is down, records wait in memory. Those that do not fit are dropped, and a
 * `history.gap` record later says how many and when. A note in Redis does the same for the records
 * that are waiting when the process ends or crashes.
 */
export class History {
  readonly #table: HistoryTable;
  readonly #waiting: Waiting[] = [];
  #dropped: Gap | null = null;
  #storing: Promise<void> | null = null;
  /** Set while the last write has failed. */
  #retry: ReturnType<typeof setTimeout> | null = null;
  #isClosed = false;
  readonly #processId = crypto.randomUUID();
  /** Whether Redis may hold a note of this process's waiting records. */
  #isNoted = false;
  #noting = Promise.resolve();

  constructor(private readonly options: Options) {
    this.#table = new HistoryTable(options.url);
    options.telemetry.count("roster_history_write_failures_total", {}, 0);
    options.telemetry.count("roster_history_lost_records_total", {}, 0);
    this.#measure();
  }

  /** How many of this instance's records a failed write has kept out of the table so far. */
  get unstored(): number {
    return this.#retry === null ? 0 : this.#waiting.length + (this.#dropped?.records ?? 0);
  }

  add(record: AuditRecord, time: Date): void {
    if (this.#waiting.length < MAX_WAITING_RECORDS) {
      this.#waiting.push({ record: toHistoryRecord(record, time), needsTenant: !record.tenant });
    } else {
      this.#dropped ??= { records: 0, from: time.getTime(), to: 0 };
      this.#dropped.records++;
      this.#dropped.to = time.getTime();
      this.options.telemetry.count("roster_history_lost_records_total");
    }
    this.#measure();
    if (this.#retry === null) this.#store();
  }

  /** Stores the records that are waiting now, but not later ones, or stops at a failure. */
  async flush(): Promise<void> {
    const last = this.#waiting.at(-1);
    while (last && !this.#isClosed && this.#waiting.includes(last)) {
      await this.#store();
      if (this.#retry !== null) return;
    }
  }

  /**
   * Newest first, without expired records, and with those that this instance has just added.
   * @throws {AppError} 503 `history_unavailable`, with the number of `unstored` records.
   */
  async page(filter: RecordFilter, range: IdRange, limit: number): Promise<HistoryRecord[]> {
    if (this.#retry === null) await this.flush();
    const from = [range.from ?? "", this.#firstKeptId()].sort().at(-1);
    try {
      return await this.#table.page(filter, { ...range, from }, limit);
    } catch (error) {
      this.options.telemetry.log("warn", "history_read_failed", { error: messageOf(error) });
      const message = "the history database (AUDIT_DATABASE_URL) cannot be read; see Roster's log";
      throw new AppError(503, "history_unavailable", message, { unstored: this.unstored });
    }
  }

  /** Stores the gaps that ended processes left, and deletes expired records. Never rejects. */
  async maintain(): Promise<void> {
    const { retentionDays, telemetry, unstoredGaps } = this.options;
    try {
      await this.#noteWaiting();
      const ended = Object.entries<string>(await unstoredGaps.all().catch(() => ({})))
        .map(([id, note]) => ({ id, gap: gapSchema.parse(JSON.parse(note)) }))
        .filter(({ gap }) => (gap.pendingUntil ?? 0) < Date.now());
      if (ended.length > 0) {
        await this.#table.insert(ended.map(({ gap }) => gapRecord(gap)));
        await unstoredGaps.remove(ended.map(({ id }) => id));
      }
      const records = retentionDays && await this.#table.deleteBefore(this.#firstKeptId());
      if (records) telemetry.log("info", "history_expired", { records });
    } catch (error) {
      telemetry.log("warn", "history_maintenance_failed", { error: messageOf(error) });
    }
  }

  /** Creates the table if need be. @throws {Error} unless it can be read and written. */
  async check(): Promise<void> {
    await this.#table.insert([]);
    await this.#table.page({ tenantIds: null }, {}, 1);
  }

  /** Stores what is waiting, or else reports it as a gap. */
  async close(): Promise<void> {
    if (this.#isClosed) return;
    await this.flush();
    this.#isClosed = true;
    await this.#storing;
    clearTimeout(this.#retry ?? undefined);
    const gap = this.#unstoredGap();
    if (gap) this.options.telemetry.log("error", "history_gap", gapRecord(gap).detail);
    await Promise.all([this.#noteWaiting(), this.#table.close()]);
  }

  /** The gap that there would be if this process ended now. */
  #unstoredGap(): Gap | null {
    const gaps = this.#waiting.map(({ record: { action, time, detail } }): Gap => {
      const to = Date.parse(time);
      if (action !== GAP_ACTION) return { records: 1, from: to, to };
      return { records: Number(detail.records), from: Date.parse(String(detail.from)), to };
    }).concat(this.#dropped ?? []);
    return gaps.length === 0 ? null : gaps.reduce((a, b) => ({
      records: a.records + b.records,
      from: Math.min(a.from, b.from),
      to: Math.max(a.to, b.to),
    }));
  }

  /** Keeps the note in Redis current, from a failed write until nothing waits. Never rejects. */
  #noteWaiting(): Promise<void> {
    const { unstoredGaps } = this.options;
    return this.#noting = this.#noting.then(async () => {
      const gap = this.#retry !== null || this.#isNoted || this.#isClosed
        ? this.#unstoredGap()
        : null;
      if (gap) {
        this.#isNoted = true;
        const pendingUntil = this.#isClosed ? undefined : Date.now() + NOTE_MS;
        await unstoredGaps.set(this.#processId, JSON.stringify({ ...gap, pendingUntil }));
      } else if (this.#isNoted) {
        await unstoredGaps.remove([this.#processId]);
        this.#isNoted = false;
      }
    }).catch(() => {});
  }

  #store(): Promise<void> {
    if (this.#isClosed || this.#waiting.length === 0) return Promise.resolve();
    // Starting in a microtask lets the records of one batch of writes share an insert.
    return this.#storing ??= Promise.resolve().then(() => this.#storeBatch());
  }

  async #storeBatch(): Promise<void> {
    const batch = this.#waiting.slice(0, RECORDS_PER_INSERT);
    await this.#findTenants(batch.filter(({ needsTenant }) => needsTenant));
    const failure = await this.#table.insert(batch.map(({ record }) => record))
      .then(() => null, messageOf);
    this.#storing = null;
    clearTimeout(this.#retry ?? undefined);
    if (failure === null) {
      this.#retry = null;
      this.#waiting.splice(0, batch.length);
      if (this.#dropped) {
        this.#waiting.push({ record: gapRecord(this.#dropped), needsTenant: false });
      }
      this.#dropped = null;
      this.#store();
    } else {
      const { telemetry } = this.options;
      if (this.#retry === null) telemetry.log("error", "history_write_failed", { error: failure });
      telemetry.count("roster_history_write_failures_total");
      this.#retry = setTimeout(() => this.#store(), RETRY_MS);
    }
    this.#measure();
    this.#noteWaiting();
  }

  /** If Kratos is down, the records are stored without a tenant rather than held back. */
  async #findTenants(batch: Waiting[]): Promise<void> {
    if (batch.length === 0) return;
    const { kratos, config } = this.options;
    const ids = batch.map(({ record }) => subjectOf(record));
    const identities = await kratos.getMany(ids).catch(() => null);
    if (!identities) return;
    const tenants = new Map(identities.map((one) => [one.id, tenancyOf(one, [], config)]));
    for (const waiting of batch) {
      const tenantId = tenants.get(subjectOf(waiting.record))?.primaryTenantId;
      waiting.record.tenantId = tenantId ? storable(tenantId) : null;
      waiting.needsTenant = false;
    }
  }

  #firstKeptId(): string {
    const { retentionDays } = this.options;
    return firstIdAt(retentionDays === null ? 0 : Date.now() - retentionDays * DAY_MS);
  }

  #measure(): void {
    this.options.telemetry.gauge("roster_history_waiting_records", {}, this.#waiting.length);
  }
}
