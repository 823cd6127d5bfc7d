import { z } from "zod";
import type { FieldsInUse } from "@/lib/users/model/fields_in_use.ts";
import type { Layout } from "./layout.ts";
import {
  type MirrorReport,
  type MirrorStatus,
  type StaleCause,
  staleCauseSchema,
  syncPhaseSchema,
} from "./report.ts";

/** The value of `identity:mirror:state`, which outside programs may read. */
const publishedSchema = z.object({
  status: z.enum(["ready", "stale", "failed", "empty"]),
  observedCount: z.number().nullable(),
  refreshedAt: z.string().nullable(),
  error: z.string().nullable(),
});

export type PublishedState = z.output<typeof publishedSchema>;

/** How far a sync has come: enough for another instance to finish it. */
const checkpointSchema = z.object({
  index: z.string(),
  phase: syncPhaseSchema,
  startedAt: z.string(),
  /** The mirror's revision when the sync first began. */
  ticket: z.string(),
  /** Each partition's revision at that time, if the index is split. */
  partitionTickets: z.array(z.string()).default([]),
  /** Every identity up to this id has been reconciled. */
  after: z.string().nullable(),
  scanned: z.number(),
  created: z.number(),
  updated: z.number(),
  deleted: z.number(),
  unreadable: z.array(z.string()),
  /** The fields that any scanned user has. Null in a checkpoint of the first release. */
  fieldsInUse: z.array(z.string()).nullable().default(null),
});

export type Checkpoint = z.output<typeof checkpointSchema>;

/** The mirror's state at one moment. Times are milliseconds on Redis's clock. */
export interface MirrorState {
  now: number;
  /** Rises with every doubt and sync, and with every write to an index that is not split. */
  revision: string;
  /** Changes with every write, whichever partition takes it. */
  version: string;
  published: PublishedState;
  /** The index that answers queries, and the one being built to replace it. */
  serving: string | null;
  building: string | null;
  /** Whether `serving` was built for this instance's format and mapping. */
  servingFits: boolean;
  /** Whether the newest index was, so that this instance's writes are all that it needs. */
  newestFits: boolean;
  /** Whether `serving` was built for this instance's mapping, in any format. */
  servingFitsMapping: boolean;
  /** Whether the newest index differs only in the identity schemas that it was built for. */
  schemasDiffer: boolean;
  /** Whether a later release has built an index, which this one can neither read nor write. */
  superseded: boolean;
  /** A reason to think that a change was missed since the last sync began. */
  doubt: { cause: StaleCause; since: number } | null;
  syncing: boolean;
  checkpoint: Checkpoint | null;
  fieldsInUse: FieldsInUse;
  /** When the last sync finished or failed. */
  attemptedAt: number;
  /** How many syncs in a row have failed. */
  failures: number;
  /** Whether an admin has asked for a sync that has not begun. */
  requested: boolean;
  /** Whether keys of a replaced index may be left. */
  needsCleanup: boolean;
}

/** The reply of `lua/read_state.lua`. */
export type StateReply = [now: string, published: string | null, leased: number, control: string[]];

const NEVER_SYNCED: PublishedState = {
  status: "empty",
  observedCount: null,
  refreshedAt: null,
  error: null,
};

function parseStored<Value>(
  schema: z.ZodType<Value>,
  json: string | null | undefined,
): Value | null {
  try {
    return json ? schema.parse(JSON.parse(json)) : null;
  } catch {
    return null;
  }
}

export function parseState(
  [now, state, leased, fields]: StateReply,
  layout: Layout,
  partitionRevisions: readonly string[] = [],
): MirrorState {
  const control: Record<string, string | undefined> = {};
  for (let at = 0; at < fields.length; at += 2) control[fields[at]!] = fields[at + 1];
  const names = [control.building, control.serving].filter((name) => name !== undefined);
  const readable = (name?: string): string | null => name && layout.canRead(name) ? name : null;
  return {
    now: Number(now) / 1000,
    revision: control.revision ?? "0",
    version: [control.serving, control.revision, ...partitionRevisions].join(" "),
    published: parseStored(publishedSchema, state) ?? NEVER_SYNCED,
    serving: readable(control.serving),
    building: readable(control.building),
    servingFits: layout.fits(control.serving ?? ""),
    newestFits: names.length === 0 || layout.fits(names[0]!),
    servingFitsMapping: layout.fitsMapping(control.serving ?? ""),
    schemasDiffer: layout.hasOtherSchemas(names[0] ?? ""),
    superseded: !names.every((name) => layout.canRead(name)),
    doubt: control.doubt === undefined ? null : {
      cause: staleCauseSchema.catch("missed_write").parse(control.doubt),
      since: Number(control.doubtedSince) / 1000,
    },
    syncing: leased === 1,
    checkpoint: parseStored(checkpointSchema, control.checkpoint),
    fieldsInUse: parseStored(z.array(z.string()), control.fieldsInUse),
    attemptedAt: Number(control.attemptedAt ?? 0) / 1000,
    failures: Number(control.failures ?? 0),
    requested: control.requestedAt !== undefined,
    needsCleanup: control.litter !== undefined,
  };
}

export type FilledState = MirrorState & { serving: string };

/** Whether there is a mirror to answer from, however old. */
export function isFilled(state: MirrorState): state is FilledState {
  return state.serving !== null && state.published.status !== "empty";
}

function staleCauseOf(
  { doubt, published, now, servingFits }: MirrorState,
  staleAfterMs: number,
): StaleCause | null {
  if (doubt) return doubt.cause;
  if (!servingFits) return "other_layout";
  if (!(now - Date.parse(published.refreshedAt ?? "") <= staleAfterMs)) return "age";
  if (published.status !== "stale") return null;
  return published.error === null ? "missed_write" : "unreadable_identities";
}

/**
 * Whether the mirror is as complete as a scan of Kratos: it is `ready`, or `stale` only for an
 * earlier format or for identities that Kratos cannot read.
 */
export function isComplete(state: MirrorState, staleAfterMs: number): boolean {
  // A later doubt replaces the cause of an earlier one, so no cause shows that nothing was missed.
  if (state.doubt || state.published.status === "failed") return false;
  const cause = staleCauseOf({ ...state, servingFits: state.servingFitsMapping }, staleAfterMs);
  return cause === null || cause === "unreadable_identities";
}

/** Ids are random and scanned in order, so the first digits of the last one tell the share done. */
export function percentDone({ phase, after }: Checkpoint): number {
  if (phase === "ranking" || phase === "cleanup") return 99;
  return Math.floor(parseInt(after?.slice(0, 4) ?? "0", 16) / 0x10000 * 99);
}

/** The status that a state amounts to; null stands for a Redis that does not answer. */
export function reportOf(state: MirrorState | null, staleAfterMs: number): MirrorReport {
  const { status, ...facts } = state?.published ?? NEVER_SYNCED;
  const report = (
    mirrorStatus: MirrorStatus,
    staleCause: StaleCause | null = null,
  ): MirrorReport => {
    const running = state?.syncing ? state.checkpoint : null;
    const progress = running && { phase: running.phase, percent: percentDone(running) };
    return { mirrorStatus, mirror: { ...facts, staleCause, progress } };
  };

  if (state === null) return report("unavailable");
  if (!isFilled(state)) return report("empty");
  if (status === "failed") return report("failed");
  const cause = staleCauseOf(state, staleAfterMs);
  return cause ? report("stale", cause) : report("ready");
}
