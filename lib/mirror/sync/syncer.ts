import type { Telemetry } from "@/lib/app/telemetry.ts";
import { messageOf } from "@/lib/base/errors.ts";
import type { Layout } from "../layout.ts";
import type { MirrorParts } from "../refresh.ts";
import type { SyncRecord } from "../report.ts";
import { type Checkpoint, isFilled, type MirrorState } from "../state.ts";
import { Lease } from "./lease.ts";
import { type RunOptions, SyncRun } from "./run.ts";

const RESYNC_AFTER_MS = 30_000;
const REFILL_AFTER_MS = 2000;
const MAX_REFILL_AFTER_MS = 30_000;

/** The pause after a failed sync. It doubles with each, to take load off a failing Kratos. */
function pauseAfterFailure(state: MirrorState): number {
  const doubling = 2 ** (state.failures - 1);
  if (isFilled(state)) return RESYNC_AFTER_MS * doubling;
  return Math.min(REFILL_AFTER_MS * doubling, MAX_REFILL_AFTER_MS);
}

/** Whether a sync should start now. Every instance decides from the state in Redis. */
export function isSyncDue(state: MirrorState, intervalMs: number): boolean {
  if (state.syncing) return false;
  const sinceLastSync = state.now - state.attemptedAt;
  // Syncing would replace a later release's index, so it waits until that release has stopped syncing.
  if (state.superseded) return sinceLastSync >= 2 * intervalMs;
  if (state.requested || sinceLastSync >= intervalMs) return true;
  if (state.failures > 0) return sinceLastSync >= pauseAfterFailure(state);
  if (state.schemasDiffer && sinceLastSync >= RESYNC_AFTER_MS) return true;
  if (state.checkpoint !== null || !isFilled(state)) return true;
  if (state.now - Date.parse(state.published.refreshedAt ?? "") >= intervalMs) return true;
  return state.doubt !== null && state.now - state.doubt.since >= RESYNC_AFTER_MS;
}

const WATCH_EVERY_MS = 2000;

type Trigger = Pick<RunOptions, "automatic" | "onProgress">;

interface SyncerOptions {
  layout: Layout;
  intervalMs: number;
  /** How long a killed syncer keeps others waiting. */
  leaseMs: number;
  telemetry: Telemetry;
}

/** Runs this instance's syncs, one at a time and only while no other instance runs one. */
export class Syncer {
  readonly #stopping = new AbortController();
  #running: Promise<SyncRecord | null> | null = null;
  #watch: ReturnType<typeof setInterval> | undefined;

  constructor(private readonly parts: MirrorParts, private readonly options: SyncerOptions) {}

  get isRunning(): boolean {
    return this.#running !== null;
  }

  /**
   * Syncs, or resumes a sync that was cut short, or joins the one this instance is running. Gives
   * null if another instance is the syncer. A failure is a record with an `error`.
   * @throws if Redis does not answer, the lease is lost, or the syncer is stopped.
   */
  run(onProgress?: (checkpoint: Checkpoint) => void): Promise<SyncRecord | null> {
    return this.#start({ automatic: false, onProgress });
  }

  /**
   * Syncs if one is due or `force`d, and says whether it did. Never throws. It also waits for a sync
   * that this instance is running already, which keeps a cron job's instance alive until the end.
   */
  async runIfDue(force = false): Promise<boolean> {
    const { intervalMs, telemetry } = this.options;
    await this.#loadSchemas();
    const state = await this.parts.control.read().catch(() => null);
    if (state === null) return false;
    if (!force && !this.isRunning && !isSyncDue(state, intervalMs)) return false;
    await this.#start({ automatic: !force }).catch((error) =>
      telemetry.log("warn", "sync_interrupted", { error: messageOf(error) })
    );
    return true;
  }

  /** Like `runIfDue`, for a timer: while no sync is due, most calls send Redis nothing. */
  async check(): Promise<void> {
    await this.#loadSchemas();
    const state = await this.parts.control.estimate().catch(() => null);
    if (this.isRunning || state && isSyncDue(state, this.options.intervalMs)) await this.runIfDue();
  }

  /** Syncs whenever one is due; and with `atOnce`, first as soon as Redis answers. */
  watch({ atOnce }: { atOnce: boolean }): void {
    let first = atOnce;
    const check = async (): Promise<void> => {
      if (this.#running) return;
      if (!first) await this.check();
      else if (await this.runIfDue(true)) first = false;
    };
    this.#watch ??= setInterval(check, Math.min(WATCH_EVERY_MS, this.options.intervalMs));
    check();
  }

  /** Ends a running sync at its last checkpoint, and frees the lease for another instance. */
  async stop(): Promise<void> {
    clearInterval(this.#watch);
    this.#stopping.abort(new Error("the instance is shutting down"));
    await this.#running?.catch(() => {});
  }

  /** This is how an idle instance notices a changed schema. A sync reports any failure. */
  async #loadSchemas(): Promise<void> {
    await this.parts.origin.schemas.load().catch(() => {});
  }

  #start(trigger: Trigger): Promise<SyncRecord | null> {
    return this.#running ??= this.#run(trigger).finally(() => this.#running = null);
  }

  async #run(trigger: Trigger): Promise<SyncRecord | null> {
    const { layout, leaseMs, telemetry } = this.options;
    this.#stopping.signal.throwIfAborted();
    const lease = await Lease.take(this.parts.store, leaseMs);
    if (lease === null) return null;
    try {
      const signal = AbortSignal.any([this.#stopping.signal, lease.signal]);
      const state = await this.parts.control.read();
      const onCleanupFailure = (error: unknown): void =>
        telemetry.log("warn", "cleanup_failed", { error: messageOf(error) });
      const options = { layout, lease: lease.token, signal, onCleanupFailure, ...trigger };
      const record = await new SyncRun(this.parts, state, options).run();
      telemetry.log(record.error ? "error" : "info", "sync", record);
      telemetry.count("roster_syncs_total", { outcome: record.error ? "failed" : "finished" });
      for (const kind of ["created", "updated", "deleted"] as const) {
        telemetry.count("roster_sync_drift_total", { kind }, record[kind]);
      }
      return record;
    } finally {
      await lease.release();
    }
  }
}
