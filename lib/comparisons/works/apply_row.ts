import type { Audit } from "@/lib/audit/audit.ts";
import { AppError } from "@/lib/base/errors.ts";
import type { Pair } from "@/lib/comparisons/shared/matcher.ts";
import { plain, sameText } from "@/lib/comparisons/shared/sameness.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import type { Keto } from "@/lib/ory/keto.ts";
import type { KratosAdmin } from "@/lib/ory/kratos_admin.ts";
import type { SchemaCache } from "@/lib/users/model/schemas.ts";
import { belongsTo } from "@/lib/users/model/selection.ts";
import { readName } from "@/lib/users/model/summarize.ts";
import type { Account } from "./account.ts";
import type { CompareParts, WorksReport } from "./compare.ts";
import { accountFields, signInFields, type Wanted } from "./fields.ts";
import type { WorksStep } from "./planner.ts";
import { type Action, type RowResult, WORKS_NOTES, type WorksRow } from "./schemas.ts";

export interface ApplyParts extends CompareParts {
  schemas: SchemaCache;
  kratos: KratosAdmin;
  keto: Keto | null;
  audit: Audit;
}

interface Live {
  identity: Identity | null;
  pair: Pair<Wanted, Account>;
}

const CHANGED = { code: "changed", message: "it has changed since the comparison; compare again" };

/** Applies single rows of a report, each against what Kratos and WORKS hold at that moment. */
export class RowApplier {
  constructor(
    private readonly parts: ApplyParts,
    private readonly report: WorksReport,
    private readonly actor: string,
  ) {}

  /** Takes the actions that were chosen, are in the report's plan, and are still needed. */
  async apply(row: WorksRow, chosen: readonly Action[]): Promise<RowResult> {
    const result: RowResult = { id: row.id, outcome: "unchanged", done: [], error: null };
    const allowed = row.actions.filter((action) => chosen.includes(action));
    if (allowed.length === 0) return leftAlone(result, row, chosen);
    try {
      const live = await this.#reread(row);
      if (!live) return { ...result, outcome: "skipped", error: CHANGED };
      const step = this.report.planner.plan(live.pair);
      for (const action of step.row.actions.filter((action) => allowed.includes(action))) {
        await this.#audited(action, step, () => this.#write(action, step, live));
        result.done.push(action);
      }
      if (result.done.length > 0) return { ...result, outcome: "applied" };
      return leftAlone(result, step.row, chosen);
    } catch (error) {
      if (!(error instanceof AppError)) throw error;
      return { ...result, outcome: "failed", error: { code: error.code, message: error.message } };
    }
  }

  /** Null if the row no longer stands for the same user and account. */
  async #reread({ kratosId, copyId }: WorksRow): Promise<Live | null> {
    const { client, kratos, keto, schemas } = this.parts;
    const { planner, tenantIds } = this.report;
    const account = await client.get(copyId ?? `externalKey:${kratosId}`);
    if (account ? account.isDeleted : copyId !== null) return null;
    const identity = await kratos.get(kratosId ?? plain(account!.key));
    if (kratosId === null) {
      return identity ? null : { identity, pair: { user: null, copy: account!, matchedBy: null } };
    }
    if (!identity) return null;

    const joined = tenantIds && await keto?.joinedTenants(identity.id);
    const summary = (await schemas.load([identity])).summarize(identity, joined ?? []);
    if (!belongsTo(summary, tenantIds)) return null;
    const user = planner.wanted(summary);
    if (!account) return { identity, pair: { user, copy: null, matchedBy: null } };
    const matchedBy = sameText(account.key, user.id) ? "id" : "email";
    if (matchedBy === "email" && !sameText(account.email, user.email)) return null;
    return { identity, pair: { user, copy: account, matchedBy } };
  }

  #write(
    action: Action,
    { writes }: WorksStep,
    { identity, pair: { user, copy } }: Live,
  ): Promise<void> {
    const { client, config, schemas } = this.parts;
    if (action === "suspend" || action === "unsuspend") {
      return client.setSuspension(copy!.id, action);
    }
    const { name } = schemas.latest.mappingOf(identity!.schema_id).fields;
    const fields = accountFields(user!, writes, readName(identity, name));
    // A key that another system gave is kept.
    if (!copy?.key) fields.userExternalKey = user!.id;
    return copy
      ? client.update(copy.id, fields)
      : client.create({ ...fields, ...signInFields(identity, config.works) });
  }

  async #audited(
    action: Action,
    { row, writes }: WorksStep,
    write: () => Promise<void>,
  ): Promise<void> {
    const fields = action === "create" || action === "update" ? writes : ["suspended"];
    const record = { actor: this.actor, action: `works.${action}`, target: row.kratosId, fields };
    const detail: Record<string, string> = row.copyId ? { worksUserId: row.copyId } : {};
    try {
      await write();
      this.parts.audit.record({ ...record, outcome: "success", detail });
    } catch (error) {
      detail.code = error instanceof AppError ? error.code : "internal_error";
      this.parts.audit.record({ ...record, outcome: "failure", detail });
      throw error;
    }
  }
}

function leftAlone(result: RowResult, row: WorksRow, chosen: readonly Action[]): RowResult {
  const [note] = row.notes;
  const hasOtherNeeds = row.actions.some((action) => !chosen.includes(action));
  const error = note ? { code: note, message: WORKS_NOTES[note] } : hasOtherNeeds ? CHANGED : null;
  return error ? { ...result, outcome: "skipped", error } : result;
}
