import { isGlobal, type Scope } from "@/lib/access/scope.ts";
import type { Telemetry } from "@/lib/app/telemetry.ts";
import { AppError, messageOf } from "@/lib/base/errors.ts";
import {
  FilterNotIndexed,
  IndexLost,
  RedisUnavailable,
  ScopeNotCached,
  SummariesLost,
} from "@/lib/mirror/errors.ts";
import type { Mirror } from "@/lib/mirror/mirror.ts";
import { type MirrorReport, redactReport } from "@/lib/mirror/report.ts";
import {
  type FilledState,
  isComplete,
  isFilled,
  type MirrorState,
  reportOf,
} from "@/lib/mirror/state.ts";
import type { UserSource } from "@/lib/users/model/selection.ts";
import type { Fallback } from "./fallback.ts";
import type { Provenance } from "./item.ts";

const MIRROR_ATTEMPTS = 3;

/** Reads from a source, perhaps more than once. `version` names the mirror's contents, and is null for the fallback. */
export type Reader<Value> = (source: UserSource, version: string | null) => Promise<Value>;

/** Chooses between the mirror and the Kratos fallback for each read, and says which it was. */
export class Sources {
  #lastIdleState: FilledState | null = null;

  constructor(
    private readonly mirror: Mirror,
    private readonly fallback: Fallback,
    private readonly staleAfterMs: number,
    private readonly telemetry: Telemetry,
  ) {}

  /**
   * Runs `reader` on the mirror and, if that fails, again on the fallback. `scope` decides only how
   * much of the mirror's state is reported; the reader must filter by it.
   * @throws {AppError} 503 `identity_mirror_unavailable` if neither can give a whole answer.
   */
  async read<Value>(
    scope: Scope,
    reader: Reader<Value>,
  ): Promise<{ value: Value; provenance: Provenance }> {
    const { value, state, lacksFilter } = await this.#fromMirror((state) =>
      reader(this.mirror.source(state.serving), state.version)
    );
    const report = this.#report(state, scope);
    if (value) return { value: value[0], provenance: { ...report, source: "mirror" } };

    this.telemetry.count("roster_fallback_reads_total");
    const { snapshot, hasUnreadable } = await this.fallback.scan().catch((error) => {
      const problem = lacksFilter
        ? "can answer this filter only once its rebuild has finished"
        : `is ${report.mirrorStatus}`;
      const message = `the identity mirror ${problem}, and Kratos cannot stand in: ${
        messageOf(error)
      }`;
      const details = { ...report, ...lacksFilter && { reason: "filter_not_indexed" } };
      throw new AppError(503, "identity_mirror_unavailable", message, details);
    });
    if (hasUnreadable) report.mirror.staleCause = "unreadable_identities";
    return { value: await reader(snapshot, null), provenance: { ...report, source: "kratos" } };
  }

  /**
   * Like `read`, for an answer that must leave nobody out: a mirror that may be missing users is
   * passed over.
   * @throws {AppError} 503 `identity_mirror_unavailable` if the fallback cannot answer then.
   */
  async readCurrent<Value>(reader: Reader<Value>): Promise<Value> {
    const { value, state } = await this.#fromMirror((state) =>
      reader(this.mirror.source(state.serving), state.version)
    );
    if (value && isComplete(state!, this.staleAfterMs)) return value[0];

    this.telemetry.count("roster_fallback_reads_total");
    const { snapshot } = await this.fallback.scan().catch((error) => {
      const { mirrorStatus } = reportOf(state, this.staleAfterMs);
      const message = `this check needs a ready identity mirror; it is ${mirrorStatus}, and ` +
        `Kratos cannot stand in: ${messageOf(error)}`;
      throw new AppError(503, "identity_mirror_unavailable", message);
    });
    return await reader(snapshot, null);
  }

  /** The mirror's status, as far as this scope may know it; with null, all of it. */
  async report(scope: Scope | null): Promise<MirrorReport> {
    return (await this.inspect(scope)).report;
  }

  /** The status, and how many users the mirror holds if it can answer. */
  async inspect(scope: Scope | null): Promise<{ report: MirrorReport; users: number | null }> {
    const { value, state } = await this.#fromMirror(({ serving }) => this.mirror.size(serving));
    return { report: this.#report(state, scope), users: value?.[0] ?? null };
  }

  /** Gives no value if the mirror cannot answer, and no state if Redis cannot. */
  async #fromMirror<Value>(
    read: (state: FilledState) => Promise<Value>,
  ): Promise<{ value?: [Value]; state: MirrorState | null; lacksFilter?: true }> {
    // The state rarely changes, so read with the last one in parallel, and read again if it did.
    const [reading, expected] = [this.mirror.control.read(), this.#lastIdleState];
    let speculative = expected && read(expected);
    speculative?.catch(() => {});
    try {
      let state = await reading;
      this.#lastIdleState = isFilled(state) && !state.syncing ? state : null;
      for (let attempt = 0; isFilled(state) && attempt < MIRROR_ATTEMPTS; attempt++) {
        if (attempt > 0 || expected?.version !== state.version) {
          speculative = null;
        }
        try {
          return { value: [await (speculative ?? read(state))], state };
        } catch (error) {
          if (error instanceof FilterNotIndexed) return { state, lacksFilter: true };
          state = await this.#recover(error, state.serving);
        }
      }
      return { state };
    } catch (error) {
      if (error instanceof RedisUnavailable) return { state: null };
      throw error;
    }
  }

  async #recover(error: unknown, indexName: string): Promise<MirrorState> {
    const { control, writes } = this.mirror;
    if (error instanceof IndexLost) {
      this.telemetry.log("warn", "index_lost", { error: error.message });
      return await control.discard(indexName);
    }
    if (error instanceof SummariesLost) {
      await control.doubt("lost_entries");
      await writes.repair(error.ids);
    } else if (!(error instanceof ScopeNotCached)) {
      throw error;
    }
    return await control.read();
  }

  #report(state: MirrorState | null, scope: Scope | null): MirrorReport {
    const report = reportOf(state, this.staleAfterMs);
    return scope === null || isGlobal(scope) ? report : redactReport(report);
  }
}
