import type { Pair } from "@/lib/comparisons/shared/matcher.ts";
import type { ComparedField, Difference } from "@/lib/comparisons/shared/report.ts";
import { plain, sameName, sameText } from "@/lib/comparisons/shared/sameness.ts";
import type { TenantTree } from "@/lib/tenants/directory/tree.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import type { LegacyConfig } from "./config.ts";
import type { LegacyUser } from "./records.ts";
import type { DriftRow } from "./schemas.ts";

type Profile = Pick<
  UserSummary,
  "id" | "email" | "name" | "status" | "loginIds" | "primaryTenantId"
>;

/** An identity. One that Kratos cannot return has only an id. */
export type KratosUser = Profile | { id: string; email: ""; name: ""; isUnreadable: true };

export interface Rules {
  config: LegacyConfig;
  /** The fields that the legacy tables have. */
  fields: readonly ComparedField[];
  tree: TenantTree;
}

const statusKey = (status: string): string => plain(status).replace(/[_-]/g, "");
const listed = (ids: string[]): string => [...new Set(ids)].sort().join(", ");

function differences(
  user: Profile,
  row: LegacyUser,
  { config, fields, tree }: Rules,
): Difference[] {
  const found: Difference[] = [];
  const check = (
    field: ComparedField,
    isSame: boolean,
    kratos: string | null,
    copy: string,
  ): void => {
    if (isSame || !fields.includes(field)) return;
    found.push({ field, kratos: kratos || null, copy: copy || null });
  };
  check("email", sameText(user.email, row.email), user.email, row.email);
  check("name", sameName(user.name, row.name), user.name, row.name);

  // Kratos's word for a soft-deleted row is archived, whatever status the row was left with.
  const isArchived = user.status === "archived";
  const meaning = Object.entries(config.statuses).find(([word]) => sameText(word, row.status))?.[1];
  const sameStatus = statusKey(meaning ?? row.status) === statusKey(user.status);
  check("status", sameStatus || row.isDeleted && isArchived, user.status, row.status);
  const sameDeletion = row.isDeleted ? isArchived : !isArchived || fields.includes("status");
  check("deletedAt", sameDeletion, isArchived ? "archived" : null, row.deletedAt);

  const slugOf = (id: string | null): string => tree.get(id ?? "")?.slug ?? id ?? "";
  const [ours, theirs] = [slugOf(user.primaryTenantId), slugOf(row.tenant)];
  const sameTenant = sameText(user.primaryTenantId, row.tenant) || sameText(ours, theirs);
  check("tenant", sameTenant, ours, theirs);

  const sameLogins = listed(user.loginIds.map(plain)) === listed(row.loginIds.map(plain));
  check("loginId", sameLogins, listed(user.loginIds), listed(row.loginIds));
  return found;
}

/** The report's row for a pair; null if the two agree. */
export function rowOf(
  { user, copy, matchedBy }: Pair<KratosUser, LegacyUser>,
  rules: Rules,
): DriftRow | null {
  const isUnreadable = user !== null && "isUnreadable" in user;
  const row: DriftRow = {
    id: user?.id ?? `legacy:${copy!.id}`,
    kind: user ? copy ? "different" : "onlyInKratos" : "onlyInLegacy",
    kratosId: user?.id ?? null,
    copyId: copy?.id ?? null,
    matchedBy,
    name: user?.name || copy?.name || "",
    email: user?.email || copy?.email || "",
    differences: user && copy && !isUnreadable ? differences(user, copy, rules) : [],
    notes: isUnreadable ? ["unreadable_identity"] : [],
  };
  if (!user && copy.isDeleted) row.notes.push("soft_deleted");
  if (copy?.isOrphan) {
    row.notes.push("orphan_login_ids");
    row.differences.push({ field: "loginId", kratos: null, copy: listed(copy.loginIds) });
  }
  return row.kind === "different" && row.differences.length + row.notes.length === 0 ? null : row;
}
