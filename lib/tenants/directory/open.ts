import type { Settings } from "@/lib/app/settings/settings.ts";
import { ReadOnlyPostgres } from "@/lib/base/postgres.ts";
import type { TenantDirectory } from "./directory.ts";
import { FileDirectory } from "./file_directory.ts";
import { TableDirectory } from "./table_directory.ts";
import { TenantTree } from "./tree.ts";

const NO_TENANTS = new TenantTree([]);

const NO_DIRECTORY: TenantDirectory = {
  enabled: false,
  tree: () => Promise.resolve(NO_TENANTS),
  page: () => Promise.resolve({ rows: [], total: 0 }),
  close: () => Promise.resolve(),
};

/** The tenant directory that the settings name. */
export function openDirectory({ tenantsFile, databaseUrl, config }: Settings): TenantDirectory {
  if (tenantsFile !== null) return new FileDirectory(tenantsFile);
  if (databaseUrl === null) return NO_DIRECTORY;
  return new TableDirectory(new ReadOnlyPostgres(databaseUrl), config.tenantTable);
}
