import { z } from "zod";
import { oneOf } from "@/lib/base/paging/params.ts";
import { columnNameSchema, tableNameSchema } from "@/lib/base/postgres.ts";
import { STATUSES } from "@/lib/users/model/summary.ts";

/** Absent: the usual column, if there is one. A name: that column, which must exist. Null: none. */
const column = columnNameSchema.nullish();

/** The `legacy` section of the config file. */
export const legacyConfigSchema = z.strictObject({
  users: z.strictObject({
    table: tableNameSchema.default("users"),
    id: column,
    kratosId: column,
    email: column,
    name: column,
    status: column,
    deletedAt: column,
    tenant: column,
    loginId: column,
  }).prefault({}),
  loginIds: z.strictObject({
    table: tableNameSchema.nullish(),
    userId: column,
    loginId: column,
    deletedAt: column,
  }).prefault({}),
  /** What the old table's own words for a status mean. */
  statuses: z.record(z.string(), oneOf(STATUSES)).default({ inactive: "suspended" }),
  /** Leaves out soft-deleted rows that Kratos does not have either. */
  ignoreDeleted: z.boolean().default(false),
}).prefault({});

export type LegacyConfig = z.output<typeof legacyConfigSchema>;
