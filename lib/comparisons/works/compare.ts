import { globalScope } from "@/lib/access/scope.ts";
import type { Config } from "@/lib/app/settings/config.ts";
import { AppError } from "@/lib/base/errors.ts";
import { Matcher } from "@/lib/comparisons/shared/matcher.ts";
import { IN_MEMORY } from "@/lib/comparisons/shared/buckets.ts";
import type { Report, Watch } from "@/lib/comparisons/shared/report.ts";
import { plain } from "@/lib/comparisons/shared/sameness.ts";
import type { MirrorReport } from "@/lib/mirror/report.ts";
import type { TenantDirectory } from "@/lib/tenants/directory/directory.ts";
import type { TenantTree } from "@/lib/tenants/directory/tree.ts";
import { belongsTo } from "@/lib/users/model/selection.ts";
import type { UserList } from "@/lib/users/read/list.ts";
import { listQuerySchema } from "@/lib/users/read/list_query.ts";
import type { Account } from "./account.ts";
import type { WorksClient } from "./client.ts";
import type { Wanted } from "./fields.ts";
import { WorksPlanner } from "./planner.ts";
import type { WorksRow, WorksSummary } from "./schemas.ts";

/** The limit on each side. At WORKS's paid rate limit, listing this many takes four minutes. */
export const MAX_WORKS_USERS = 100_000;
/** Fewer suspensions than this are ordinary, however small the domain. */
const FEW_SUSPENSIONS = 3;

export interface CompareParts {
  client: WorksClient;
  config: Config;
  users: UserList;
  tenants: TenantDirectory;
}

export interface WorksReport extends Report<WorksRow, WorksSummary> {
  planner: WorksPlanner;
  /** The tenants whose users belong in WORKS; null for everyone. */
  tenantIds: ReadonlySet<string> | null;
}

function checkSize(size: number, what: string): void {
  if (size <= MAX_WORKS_USERS) return;
  const message = `there are more than ${MAX_WORKS_USERS} ${what}, which is too many to compare`;
  throw new AppError(422, "comparison_too_large", message);
}

function tenantsOf({ works }: Config, tree: TenantTree): ReadonlySet<string> | null {
  if (!works.tenants) return null;
  return tree.subtree(works.tenants.map((slug) => {
    const tenant = tree.bySlug(slug);
    if (tenant) return tenant.id;
    const named = JSON.stringify(slug);
    const message = `works.tenants in ROSTER_CONFIG names ${named}, which is no tenant`;
    throw new AppError(500, "works_misconfigured", message);
  }));
}

async function listAccounts(client: WorksClient, watch: Watch): Promise<Account[]> {
  const byId = new Map<string, Account>();
  watch.onProgress?.({ phase: "copy", done: 0, total: null });
  for await (const page of client.list(watch.signal)) {
    for (const account of page) byId.set(account.id, account);
    checkSize(byId.size, "WORKS accounts");
    watch.onProgress?.({ phase: "copy", done: byId.size, total: null });
  }
  return [...byId.values()];
}

/** Compares the users list with WORKS, which it only reads. Never returns a partial result. */
export async function compareWithWorks(
  { client, config, users, tenants }: CompareParts,
  watch: Watch,
): Promise<WorksReport> {
  const comparedAt = new Date().toISOString();
  const tree = await tenants.tree();
  const tenantIds = tenantsOf(config, tree);
  const accounts = await listAccounts(client, watch);
  const planner = new WorksPlanner(config, accounts);
  const matcher = new Matcher<Wanted, Account>(IN_MEMORY);
  for (const account of accounts) if (!account.isDeleted) matcher.addCopy(account);

  // Other tenants' users are matched too, so that their accounts do not look abandoned.
  const claimed = new Set(accounts.flatMap(({ key, email }) => [plain(key), plain(email)]));
  const ours = new Set<string>();
  const everyone = globalScope(tree);
  let report: MirrorReport | undefined;
  let done = 0;
  for await (const batch of users.scan(listQuerySchema.parse({}), everyone)) {
    watch.signal?.throwIfAborted();
    if (!report || report.mirrorStatus === "ready") report = batch.provenance;
    for (const user of batch.users) {
      if (belongsTo(user, tenantIds)) ours.add(user.id);
      else if (!claimed.has(user.id) && !claimed.has(plain(user.email))) continue;
      matcher.addUser(planner.wanted(user));
    }
    checkSize(ours.size, "users (works.tenants in ROSTER_CONFIG can narrow them)");
    done += batch.users.length;
    watch.onProgress?.({ phase: "kratos", done, total: batch.provenance.mirror.observedCount });
  }

  const rows: WorksRow[] = [];
  const counts = { same: 0, different: 0, onlyInKratos: 0, onlyInWorks: 0 };
  const plan = { create: 0, update: 0, suspend: 0, unsuspend: 0 };
  let accountsInUse = 0;
  for await (const pairs of matcher.pairs(watch)) {
    for (const pair of pairs.filter(({ user }) => !user || ours.has(user.id))) {
      const { row } = planner.plan(pair);
      rows.push(row);
      counts[row.kind]++;
      for (const action of row.actions) plan[action]++;
      if (pair.copy && !pair.copy.isSuspended) accountsInUse++;
    }
  }

  const { mirrorStatus, mirror } = report!;
  const { notCompared } = planner;
  const needsConfirmation = plan.suspend >= FEW_SUSPENSIONS &&
    plan.suspend > accountsInUse * config.works.confirmShare;
  const figures = { counts, plan, accountsInUse, needsConfirmation };
  const summary = { ...figures, comparedAt, notCompared, mirrorStatus, mirror };
  return { summary, rows, planner, tenantIds };
}
