import type { TenantDirectory } from "./directory.ts";
import { FileDirectory } from "./file_directory.ts";
import { TenantTree } from "./tree.ts";

const NO_TENANTS = new TenantTree([]);

const NO_DIRECTORY: TenantDirectory = {
  enabled: false,
  tree: () => Promise.resolve(NO_TENANTS),
  page: () => Promise.resolve({ rows: [], total: 0 }),
  close: () => Promise.resolve(),
};

/** The tenant directory that the settings name. */
export function openDirectory(settings: { tenantsFile: string | null }): TenantDirectory {
  return settings.tenantsFile === null ? NO_DIRECTORY : new FileDirectory(settings.tenantsFile);
}
