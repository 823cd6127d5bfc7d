import { Matcher } from "@/lib/comparisons/shared/matcher.ts";
import type { Scratch } from "@/lib/comparisons/shared/buckets.ts";
import type { Watch } from "@/lib/comparisons/shared/report.ts";
import type { Origin } from "@/lib/mirror/origin.ts";
import type { TenantDirectory } from "@/lib/tenants/directory/directory.ts";
import type { LegacyConfig } from "./config.ts";
import { LEGACY_FIELDS, type LegacyUser, readLegacyUsers } from "./records.ts";
import { type KratosUser, rowOf } from "./rows.ts";
import type { DriftRow, DriftSummary } from "./schemas.ts";
import type { LegacySource } from "./source.ts";

export interface DriftParts {
  origin: Origin;
  tenants: TenantDirectory;
  config: LegacyConfig;
}

export interface DriftJob {
  source: LegacySource;
  scratch: Scratch;
  watch: Watch;
  /** Gets each row that is not the same on both sides, in no order. */
  onRow(row: DriftRow): void;
}

/** Compares the legacy tables with live Kratos, never with the mirror. Never returns a partial result. */
export async function findDrift(
  { origin, tenants, config }: DriftParts,
  { source, scratch, watch, onRow }: DriftJob,
): Promise<DriftSummary> {
  const comparedAt = new Date().toISOString();
  // Without the tree, every tenant that the old table names by its slug would look like drift.
  const tree = await tenants.tree();
  const total = await origin.count();
  watch.onProgress?.({ phase: "kratos", done: 0, total });
  const matcher = new Matcher<KratosUser, LegacyUser>(scratch);
  const reading = { config, scratch, watch };
  const fields = await readLegacyUsers(source, reading, (user) => matcher.addCopy(user));

  let done = 0;
  // Only the primary tenant is compared, so Keto's memberships are not needed.
  for await (const { users, unreadable } of origin.scan(new Map(), null, watch.signal)) {
    for (const { id, email, name, status, loginIds, primaryTenantId } of users) {
      matcher.addUser({ id, email, name, status, loginIds, primaryTenantId });
    }
    for (const id of unreadable) matcher.addUser({ id, email: "", name: "", isUnreadable: true });
    watch.onProgress?.({ phase: "kratos", done: done += users.length, total });
  }

  const counts = { same: 0, different: 0, onlyInKratos: 0, onlyInLegacy: 0 };
  for await (const pairs of matcher.pairs(watch)) {
    for (const pair of pairs) {
      if (config.ignoreDeleted && !pair.user && pair.copy.isDeleted) continue;
      const row = rowOf(pair, { config, fields, tree });
      counts[row?.kind ?? "same"]++;
      if (row) onRow(row);
    }
  }
  const notCompared = LEGACY_FIELDS.filter((field) => !fields.includes(field));
  return { counts, comparedAt, notCompared };
}
