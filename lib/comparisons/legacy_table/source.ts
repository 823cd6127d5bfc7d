import { AppError } from "@/lib/base/errors.ts";
import { headingKey } from "@/lib/files/header.ts";
import type { LegacyConfig } from "./config.ts";

export type TableName = "users" | "loginIds";

/** Each table's usual column for each thing that the report reads. */
const USUAL_COLUMNS = {
  users: {
    id: "id",
    kratosId: "kratos_id",
    email: "email",
    name: "name",
    status: "status",
    deletedAt: "deleted_at",
    tenant: "tenant_id",
    loginId: "login_id",
  },
  loginIds: { userId: "user_id", loginId: "login_id", deletedAt: "deleted_at" },
} as const;

export type ColumnRole = keyof typeof USUAL_COLUMNS.users | keyof typeof USUAL_COLUMNS.loginIds;

export interface LegacyTable {
  /** Names the table or file in error messages. */
  label: string;
  headings: string[];
  /** The text of the columns at these positions, in batches of rows. Empty stands for NULL. */
  rows(positions: number[]): AsyncIterable<string[][]>;
}

/** Lets `reader` open the tables; one that is not there is null. */
export type LegacySource = <Value>(
  reader: (open: (table: TableName) => Promise<LegacyTable | null>) => Promise<Value>,
) => Promise<Value>;

/** The columns to look for, by role, and whether the config named each. */
export function wantedColumns(
  table: TableName,
  config: LegacyConfig,
): { role: ColumnRole; name: string; isNamed: boolean }[] {
  const named: Partial<Record<ColumnRole, string | null>> = config[table];
  return (Object.entries(USUAL_COLUMNS[table]) as [ColumnRole, string][])
    .filter(([role]) => named[role] !== null)
    .map(([role, usual]) => ({ role, name: named[role] ?? usual, isNamed: role in named }));
}

/** Where each role's column is. @throws {AppError} 400 if a needed one is missing or repeated. */
export function findColumns(
  { label, headings }: LegacyTable,
  table: TableName,
  config: LegacyConfig,
): Map<ColumnRole, number> {
  const keys = headings.map(headingKey);
  const found = new Map<ColumnRole, number>();
  const wanted = wantedColumns(table, config);
  for (const { role, name } of wanted) {
    const at = keys.indexOf(headingKey(name));
    if (at !== keys.lastIndexOf(headingKey(name))) {
      throw new AppError(400, "duplicate_column", `${label} has two columns named ${name}`);
    }
    if (at >= 0) found.set(role, at);
  }

  const hasKey = found.has("id") || found.has("kratosId") || found.has("email");
  const needed: ColumnRole[] = table === "loginIds" ? ["userId", "loginId"] : hasKey ? [] : ["id"];
  const missing = wanted.find(({ role, isNamed }) =>
    !found.has(role) && (isNamed || needed.includes(role))
  );
  if (!missing) return found;
  const message = `${label} has no column ${missing.name}; name the right one as ` +
    `legacy.${table}.${missing.role} in ROSTER_CONFIG`;
  throw new AppError(400, "missing_column", message);
}
