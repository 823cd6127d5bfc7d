import { AppError } from "@/lib/base/errors.ts";
import type { Copy } from "@/lib/comparisons/shared/matcher.ts";
import { bucketNumbers, Buckets, type Scratch } from "@/lib/comparisons/shared/buckets.ts";
import type { ComparedField, Watch } from "@/lib/comparisons/shared/report.ts";
import { isUuid } from "@/lib/ory/identity.ts";
import type { LegacyConfig } from "./config.ts";
import { type ColumnRole, findColumns, type LegacySource, type TableName } from "./source.ts";

export const LEGACY_FIELDS = ["email", "name", "status", "deletedAt", "tenant", "loginId"] as const;

/** What programs write in place of NULL: zero times, and the false of a flag column. */
const NOT_DELETED = /^(|0|f|false|n|no|000[01]-0[01]-0[01].*)$/i;

/** A row of the old users table, with its login IDs. Empty text stands for NULL. */
export interface LegacyUser extends Copy {
  name: string;
  status: string;
  deletedAt: string;
  tenant: string;
  loginIds: string[];
  /** True for a placeholder that holds login IDs whose user is not in the table. */
  isOrphan?: true;
}

type Cells = Partial<Record<ColumnRole, string>>;

function toUser(cells: Cells, id: string, loginIds: string[]): LegacyUser {
  const { email = "", name = "", status = "", tenant = "", deletedAt = "" } = cells;
  const isDeleted = !NOT_DELETED.test(deletedAt);
  return {
    id,
    key: [cells.kratosId, cells.id].find((key) => key && isUuid(key)) ?? null,
    email,
    name,
    status,
    tenant,
    isDeleted,
    deletedAt: isDeleted ? deletedAt : "",
    loginIds: cells.loginId ? [cells.loginId, ...loginIds] : loginIds,
  };
}

function* join(users: Cells[], logins: Cells[]): Generator<LegacyUser> {
  const byUser = Map.groupBy(logins, ({ userId = "" }) => userId.toLowerCase());
  const loginIdsOf = (key: string): string[] => byUser.get(key)?.map((row) => row.loginId!) ?? [];
  const seen = new Map<string, number>();
  for (const cells of users) {
    const id = idOf(cells);
    const key = id.toLowerCase();
    const copies = (seen.get(key) ?? 0) + 1;
    seen.set(key, copies);
    yield toUser(cells, copies === 1 ? id : `${id} (${copies})`, loginIdsOf(key));
  }
  for (const key of byUser.keys()) {
    if (!seen.has(key)) yield { ...toUser({}, key, loginIdsOf(key)), isOrphan: true };
  }
}

function idOf({ id, kratosId, email }: Cells): string {
  return id || kratosId || email || "";
}

/** Gives every legacy user to `onUser`, in no order, and returns the fields that the tables have. */
export async function readLegacyUsers(
  source: LegacySource,
  { config, scratch, watch }: { config: LegacyConfig; scratch: Scratch; watch: Watch },
  onUser: (user: LegacyUser) => void,
): Promise<ComparedField[]> {
  const buckets = { users: new Buckets<Cells>(scratch), loginIds: new Buckets<Cells>(scratch) };

  let done = 0;
  const roles = await source(async (open) => {
    async function read(
      which: TableName,
      keyOf: (cells: Cells) => string | null,
    ): Promise<ColumnRole[]> {
      const table = await open(which);
      if (!table) return [];
      const columns = findColumns(table, which, config);
      const roles = [...columns.keys()];
      for await (const batch of table.rows([...columns.values()])) {
        watch.signal?.throwIfAborted();
        for (const row of batch) {
          const cells: Cells = Object.fromEntries(roles.map((role, at) => [role, row[at]]));
          const key = keyOf(cells);
          if (key !== null) buckets[which].add(key.toLowerCase(), cells);
        }
        watch.onProgress?.({ phase: "copy", done: done += batch.length, total: null });
      }
      return roles;
    }

    const ofUsers = await read("users", idOf);
    const ofLogins = await read(
      "loginIds",
      ({ userId = "", loginId, deletedAt = "" }) =>
        loginId && NOT_DELETED.test(deletedAt) ? userId : null,
    );
    if (ofLogins.length === 0) return ofUsers;
    if (ofUsers.includes("id") || ofUsers.includes("kratosId")) return [...ofUsers, "loginId"];
    throw new AppError(400, "missing_column", "login IDs need an id column in the users table");
  });

  for await (const bucket of bucketNumbers(scratch)) {
    for (const user of join(buckets.users.take(bucket), buckets.loginIds.take(bucket))) {
      onUser(user);
    }
  }
  return LEGACY_FIELDS.filter((field) => roles.includes(field));
}
