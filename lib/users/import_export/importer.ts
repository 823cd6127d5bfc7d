import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { pace } from "@/lib/base/pace.ts";
import { belongsTo } from "@/lib/users/model/selection.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { applyWrites, type WriteOutcome } from "@/lib/users/write/apply_writes.ts";
import { asFailure } from "@/lib/users/write/errors.ts";
import type { Write } from "@/lib/users/write/input.ts";
import { planWrites, type WritePlan } from "@/lib/users/write/plan_writes.ts";
import { Baseline, isFromThisKratos } from "./baseline.ts";
import type { Columns } from "./columns.ts";
import { readIdentifiersInUse } from "./identifiers_in_use.ts";
import type { ImportFile } from "./import_file.ts";
import type { FileChoices, RowReport } from "./import_report.ts";
import { type ImportRow, textOf } from "./import_row.ts";
import { idOf, importedOf, inputOf } from "./row_input.ts";
import { deletedRow, failedRow, type RowWrite, writtenRow } from "./row_report.ts";

/** Turns the batches of one file into writes, and remembers whom their rows have named. */
export class Importer {
  /** The outage that left a row's outcome unknown. The import stops at it. */
  outage: AppError | null = null;
  /** The line that first named each id and email. */
  readonly #lines = new Map<string, number>();
  readonly #claimed = new Set<string>();
  #searchable = Promise.resolve(true);
  #isFromThisKratos: boolean | undefined;
  #inUse: ReturnType<typeof readIdentifiersInUse> | undefined;

  constructor(
    private readonly services: Services,
    private readonly columns: Columns,
    private readonly file: ImportFile,
    private readonly options: FileChoices & { dryRun: boolean },
  ) {}

  /** @throws {AppError} 503 if the batch could not begin. */
  async run(rows: readonly ImportRow[], actor: Actor): Promise<RowReport[]> {
    const named = await this.services.origin.users(rows.flatMap((row) => idOf(row) ?? []));
    const visible = named.filter((user) => belongsTo(user, actor.scope.tenantIds));
    const byId = new Map(visible.map((user) => [user.id, user]));
    const tasks: (RowReport | RowWrite)[] = [];
    for (const row of rows) {
      tasks.push(await this.#prepare(row, byId.get(idOf(row) ?? ""), actor));
      await pace();
    }
    const writes = tasks.flatMap((task) => "write" in task ? task.write : []);
    const results = (await this.#submit(writes, actor)).values();

    const reports: RowReport[] = [];
    for (const task of tasks) {
      reports.push("write" in task ? this.#finish(task, results.next().value!, actor) : task);
      await pace();
    }
    return reports;
  }

  /** Waits until every batch is mirrored and audited. False if the mirror could not follow a row. */
  settle(): Promise<boolean> {
    return this.#searchable;
  }

  /** The write that a row asks for, or the report of a row that gets none. */
  async #prepare(
    row: ImportRow,
    current: UserSummary | undefined,
    actor: Actor,
  ): Promise<RowReport | RowWrite> {
    const { services, file, options } = this;
    const baseline = options.overwrite ? null : Baseline.read(textOf(row, "baseline"), idOf(row));
    if (baseline && !current) {
      const ids = [baseline.exporterId, ...file.ids];
      this.#isFromThisKratos ??= await isFromThisKratos(services, actor, ids);
      if (this.#isFromThisKratos) return deletedRow(row);
    }
    try {
      return { row, current, write: this.#writeFor(row, current, baseline, actor) };
    } catch (error) {
      return failedRow(row, asFailure(error), current);
    }
  }

  #writeFor(
    row: ImportRow,
    current: UserSummary | undefined,
    baseline: Baseline | null,
    { scope }: Actor,
  ): Write {
    const { columns, file: { statuses }, services: { settings: { config: mapping } } } = this;
    const firstRelease = this.file.isFromFirstRelease && current?.schemaId
      ? this.services.schemas.latest.mappingOf(current.schemaId)
      : null;
    const input = inputOf(row, {
      scope,
      mapping,
      columns,
      statuses,
      current,
      baseline,
      firstRelease,
    });
    const imported = importedOf(row, this.options.providers);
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
    if (current) return { target: "by_id", id: current.id, input, imported };
    const schemaId = textOf(row, "schemaId");
    const target = input.email ? "by_email" : "new";
    return { target, input: schemaId ? { ...input, schemaId } : input, imported };
  }

  async #submit(writes: Write[], actor: Actor): Promise<(WritePlan | WriteOutcome)[]> {
    if (writes.length === 0) return [];
    const results = this.options.dryRun
      ? await this.#plan(writes, actor).catch((thrown) => {
        const error = asFailure(thrown);
        return writes.map((): WritePlan => ({ action: "error", id: null, error }));
      })
      : await this.#apply(writes, actor);
    // One user whom Kratos cannot read fails the look-up for all, so halving finds that row.
    const allUnreadable = results.every((it) =>
      "error" in it && it.error.code === "identity_unreadable"
    );
    if (!allUnreadable || writes.length === 1) return results;
    const half = writes.length >> 1;
    const first = await this.#submit(writes.slice(0, half), actor);
    return [...first, ...await this.#submit(writes.slice(half), actor)];
  }

  /** Kratos can create the next batch of new users while the mirror takes in this one. */
  async #apply(writes: Write[], actor: Actor): Promise<WriteOutcome[]> {
    const created = Promise.withResolvers<WriteOutcome[]>();
    const applied = applyWrites(this.services, actor, writes, created.resolve);
    const earlier = this.#searchable;
    this.#searchable = Promise.all([earlier, applied]).then(([wasSearchable, outcomes]) =>
      wasSearchable && outcomes.every((it) => it.action === "error" || it.searchable)
    );
    await earlier;
    return await Promise.race([created.promise, applied]);
  }

  async #plan(writes: Write[], actor: Actor): Promise<WritePlan[]> {
    const { services, file } = this;
    if (writes.some(({ target }) => target !== "by_id")) {
      this.#inUse ??= readIdentifiersInUse(services, file.report.total);
    }
    return await planWrites(services, actor, writes, this.#claimed, await this.#inUse);
  }

  #finish(task: RowWrite, result: WritePlan | WriteOutcome, { scope }: Actor): RowReport {
    if (result.action !== "error") {
      if (result.id !== null) this.#lines.set(result.id, task.row.line);
    } else if (result.error.status === 503) {
      this.outage ??= result.error;
    }
    return writtenRow(task, result, scope.tree);
  }
}
