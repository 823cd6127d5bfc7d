import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { unescapeCell } from "@/lib/files/escape.ts";
import { belongsTo } from "@/lib/users/model/selection.ts";
import { summarize } from "@/lib/users/model/summarize.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { applyWrites, type WriteOutcome } from "@/lib/users/write/apply_writes.ts";
import { asFailure } from "@/lib/users/write/errors.ts";
import type { UserInput, Write } from "@/lib/users/write/input.ts";
import { planWrites, type WritePlan } from "@/lib/users/write/plan_writes.ts";
import { Baseline, isFromThisKratos } from "./baseline.ts";
import { cellOf, type ColumnField } from "./columns.ts";
import type { ImportFile, ImportRow } from "./import_file.ts";
import type { RowError, RowReport } from "./import_report.ts";
import { idOf, inputOf } from "./row_input.ts";

const DELETED_SINCE_EXPORT: RowError = {
  code: "deleted_since_export",
  message:
    "the user was deleted, or left your scope, after the export, and is not created again; " +
    "to create them, empty the id cell",
};
const RECREATES: RowError = {
  code: "recreates",
  message: "id: names no user here, perhaps a deleted one; the row creates a user with a new id",
  field: "id",
};
const REACTIVATES: RowError = {
  code: "reactivates",
  message: "status: the row reactivates a user who could not sign in",
  field: "status",
};

interface RowWrite {
  row: ImportRow;
  /** The user whom the row's id names. */
  current: UserSummary | undefined;
  write: Write;
  warnings: RowError[];
}

/** The column for a field of a write. */
function columnOf(field: string): ColumnField {
  return field.replace("joinedTenantSlugs", "joinedTenants") as ColumnField;
}

export function problemOf({ code, message, details: { field } }: AppError): RowError {
  return { code, message, ...typeof field === "string" && { field: columnOf(field) } };
}

function userOf({ values }: ImportRow, current?: UserSummary): RowReport["user"] {
  const cell = (field: "email" | "name"): string =>
    unescapeCell(values.get(field) ?? "") || (current?.[field] ?? "");
  return { id: current?.id ?? null, email: cell("email"), name: cell("name") };
}

export function failedRow(row: ImportRow, error: AppError, current?: UserSummary): RowReport {
  const user = userOf(row, current);
  return { line: row.line, action: "error", user, error: problemOf(error), warnings: [] };
}

/** Turns the batches of one file into writes, and remembers whom their rows have named. */
export class Importer {
  /** False once a row was saved that the mirror could not follow. */
  searchable = true;
  /** The outage that left a row's outcome unknown. The import stops at it. */
  outage: AppError | null = null;
  /** The line that first named each id and email. */
  readonly #lines = new Map<string, number>();
  readonly #claimed = new Set<string>();

  #isFromThisKratos: boolean | undefined;

  constructor(
    private readonly services: Services,
    private readonly file: Pick<ImportFile, "ids">,
    private readonly options: { dryRun: boolean; overwrite: boolean },
  ) {}

  /** @throws {AppError} 503 if the batch could not begin. */
  async run(rows: readonly ImportRow[], actor: Actor): Promise<RowReport[]> {
    const named = await this.services.origin.users(rows.flatMap((row) => idOf(row) ?? []));
    const visible = named.filter((user) => belongsTo(user, actor.scope.tenantIds));
    const byId = new Map(visible.map((user) => [user.id, user]));
    const tasks: (RowReport | RowWrite)[] = [];
    for (const row of rows) tasks.push(await this.#prepare(row, byId.get(idOf(row) ?? ""), actor));
    const writes = tasks.flatMap((task) => "write" in task ? task.write : []);
    const results = (await this.#submit(writes, actor)).values();
    return tasks.map((task) =>
      "write" in task ? this.#report(task, results.next().value!, actor) : task
    );
  }

  /** The write that a row asks for, or the report of a row that gets none. */
  async #prepare(
    row: ImportRow,
    current: UserSummary | undefined,
    actor: Actor,
  ): Promise<RowReport | RowWrite> {
    const { services, file, options } = this;
    const baseline = options.overwrite
      ? null
      : Baseline.read(row.values.get("baseline"), idOf(row));
    if (baseline && !current) {
      const ids = [baseline.exporterId, ...file.ids];
      this.#isFromThisKratos ??= await isFromThisKratos(services, actor, ids);
      if (this.#isFromThisKratos) {
        const warnings = [DELETED_SINCE_EXPORT];
        return { line: row.line, action: "unchanged", user: userOf(row), error: null, warnings };
      }
    }
    try {
      const { config } = services.settings;
      const { input, warnings } = inputOf(row, current, actor.scope, config, baseline);
      return { row, current, warnings, write: this.#writeFor(row, current, input) };
    } catch (error) {
      return failedRow(row, asFailure(error), current);
    }
  }

  #report(
    { row, current, write, warnings }: RowWrite,
    result: WritePlan | WriteOutcome,
    actor: Actor,
  ): RowReport {
    if (result.action === "error") {
      if (result.error.status === 503) this.outage ??= result.error;
      return failedRow(row, result.error, current);
    }
    const { action, id } = result;
    if (id !== null) this.#lines.set(id, row.line);
    if ("searchable" in result) this.searchable &&= result.searchable;
    const { fields } = "draft" in result ? result.draft : result;
    if (action === "update" && fields.includes("status") && write.input.status === "active") {
      warnings.push(REACTIVATES);
    }
    if (action === "create" && idOf(row) !== null) warnings.push(RECREATES);
    const user = { ...write.input, ...userOf(row, current), id };
    const report = { line: row.line, action, user, error: null, warnings };
    return "draft" in result ? { ...report, changes: this.#changes(result, actor) } : report;
  }

  #writeFor(row: ImportRow, current: UserSummary | undefined, input: UserInput): Write {
    const names = { id: current?.id, email: input.email?.toLowerCase() };
    for (const [field, name] of Object.entries(names)) {
      const line = name && this.#lines.get(name);
      if (!line) continue;
      const message = `${field}: line ${line} has the same ${field === "id" ? "user" : "address"}`;
      throw new AppError(409, "repeated_row", message, { field });
    }
    for (const name of [names.id, names.email ?? current?.email.toLowerCase()]) {
      if (name) this.#lines.set(name, row.line);
    }
    return current ? { target: "by_id", id: current.id, input } : { target: "by_email", input };
  }

  async #submit(writes: Write[], actor: Actor): Promise<(WritePlan | WriteOutcome)[]> {
    if (writes.length === 0) return [];
    const results = this.options.dryRun
      ? await planWrites(this.services, actor, writes, this.#claimed).catch((thrown) => {
        const error = asFailure(thrown);
        return writes.map((): WritePlan => ({ action: "error", id: null, error }));
      })
      : await applyWrites(this.services, actor, writes);
    // One user whom Kratos cannot read fails the look-up for all, so halving finds that row.
    const allUnreadable = results.every((it) =>
      "error" in it && it.error.code === "identity_unreadable"
    );
    if (!allUnreadable || writes.length === 1) return results;
    const half = writes.length >> 1;
    const first = await this.#submit(writes.slice(0, half), actor);
    return [...first, ...await this.#submit(writes.slice(half), actor)];
  }

  #changes(
    { draft }: Extract<WritePlan, { draft: unknown }>,
    { scope }: Actor,
  ): RowReport["changes"] {
    if (draft.fields.length === 0) return [];
    const before = summarize(draft.before, draft.memberships.remove, draft.mapping);
    const after = summarize(draft.after, draft.memberships.add, draft.mapping);
    return draft.fields.map(columnOf).map((field) => ({
      field,
      from: before.id === "" ? "" : cellOf(before, field, scope.tree),
      to: cellOf(after, field, scope.tree),
    }));
  }
}
