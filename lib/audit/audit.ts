import { messageOf } from "@/lib/base/errors.ts";

/** One act of an admin. It names fields and ids, never values. */
export interface AuditRecord {
  /** The admin's identity id, or `cli` for a task run by an operator. */
  actor: string;
  /** Such as `user.update` or `users.export`. */
  action: string;
  /** The identity acted on, if there is one. */
  target: string | null;
  fields: readonly string[];
  outcome: "success" | "partial" | "denied" | "failure";
  /** Error codes and counts. */
  detail?: Readonly<Record<string, string | number | boolean>>;
}

/** Writes audit records as JSON lines to the log, whatever its level, and to a file if one is named. */
export class Audit {
  constructor(
    private readonly write: (line: string) => void,
    private readonly file: string | null,
  ) {}

  /** Never throws: the act has happened, and the log still has its record if the file fails. */
  record(record: AuditRecord): void {
    const time = new Date().toISOString();
    const line = JSON.stringify({ time, level: "info", event: "audit", ...record });
    this.write(line);
    if (this.file === null) return;
    try {
      Deno.writeTextFileSync(this.file, `${line}\n`, { append: true, mode: 0o600 });
    } catch (error) {
      const failure = { time, level: "error", event: "audit_file_failed", error: messageOf(error) };
      this.write(JSON.stringify(failure));
    }
  }
}
