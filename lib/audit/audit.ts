import { AppError, messageOf } from "@/lib/base/errors.ts";
import { isUuid } from "@/lib/ory/identity.ts";

export const OUTCOMES = ["success", "partial", "denied", "failure"] as const;

export type AuditOutcome = typeof OUTCOMES[number];

/** One act of an admin. It names fields and ids, never values. */
export interface AuditRecord {
  /** The admin's identity id, or `cli` for a task run by an operator. */
  actor: string;
  /** Such as `user.update`. lib/i18n/history_actions.ts names each one. */
  action: string;
  /** The identity acted on, if there is one. */
  target: string | null;
  fields: readonly string[];
  outcome: AuditOutcome;
  /** Error codes and counts. */
  detail?: Readonly<Record<string, string | number | boolean>>;
  /**
   * The target's primary tenant, with `formerId` if the act changed it. It is not logged. Without
   * it, history asks Kratos a moment later.
   */
  tenant?: { id: string | null; formerId?: string | null };
}

/** Writes audit records to the log, whatever its level, and to a file and history where those are set. */
export class Audit {
  constructor(
    private readonly write: (line: string) => void,
    private readonly file: string | null,
    private readonly history: { add(record: AuditRecord, time: Date): void } | null,
  ) {}

  /** Never throws: the act has happened, and the log still has its record if the file fails. */
  record(record: AuditRecord): void {
    const now = new Date();
    const time = now.toISOString();
    const line = JSON.stringify({
      time,
      level: "info",
      event: "audit",
      ...record,
      tenant: undefined,
    });
    this.write(line);
    this.history?.add(record, now);
    if (this.file === null) return;
    try {
      Deno.writeTextFileSync(this.file, `${line}\n`, { append: true, mode: 0o600 });
    } catch (error) {
      const failure = { time, level: "error", event: "audit_file_failed", error: messageOf(error) };
      this.write(JSON.stringify(failure));
    }
  }
}

export type Act = Omit<AuditRecord, "outcome">;

function outcomeOf({ status, code }: AppError): AuditOutcome {
  if (code === "partial_write") return "partial";
  return status === 403 || status === 404 ? "denied" : "failure";
}

/** Records an act as a success or, with `error`, by that error's code. */
export function recordAct(audit: Audit, act: Act, error: unknown = null): void {
  // The target comes from a URL or a file, so it may be any text.
  const target = act.target !== null && isUuid(act.target) ? act.target.toLowerCase() : null;
  if (error === null) return audit.record({ ...act, target, outcome: "success" });
  const known = error instanceof AppError ? error : new AppError(500, "internal_error", "");
  const { failed } = known.details;
  const detail = { ...act.detail, code: known.code, ...failed ? { failed: String(failed) } : {} };
  audit.record({ ...act, target, outcome: outcomeOf(known), detail });
}

/** Runs an act, and records it whether it succeeds or throws. */
export async function audited<Value>(
  audit: Audit,
  act: Act,
  work: () => Promise<Value>,
): Promise<Value> {
  const value = await auditedIfRefused(audit, act, work);
  recordAct(audit, act);
  return value;
}

/** Runs a check that precedes an act, and records the act only if the check throws. */
export async function auditedIfRefused<Value>(
  audit: Audit,
  act: Act,
  work: () => Value | Promise<Value>,
): Promise<Value> {
  try {
    return await work();
  } catch (error) {
    recordAct(audit, act, error);
    throw error;
  }
}
