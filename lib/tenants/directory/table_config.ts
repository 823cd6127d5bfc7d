import { z } from "zod";
import { columnNameSchema, tableNameSchema } from "@/lib/base/postgres.ts";

/** The `tenantTable` section of the config file. */
export const tenantTableSchema = z.strictObject({
  table: tableNameSchema.default("tenants"),
  columns: z.strictObject({
    id: columnNameSchema.default("id"),
    slug: columnNameSchema.default("slug"),
    name: columnNameSchema.default("name"),
    parentId: columnNameSchema.default("parent_id"),
  }).prefault({}),
}).prefault({});

export type TenantTable = z.output<typeof tenantTableSchema>;
