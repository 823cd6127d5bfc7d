import type { Direction, Position } from "@/lib/base/paging/order.ts";
import type { Tenant, TenantTree } from "./tree.ts";

export const TENANT_SORTS = ["name", "slug"] as const;

export type TenantSort = typeof TENANT_SORTS[number];

export interface TenantPageRequest {
  search: string;
  /** Only these tenants; null for all. */
  ids: ReadonlySet<string> | null;
  sort: TenantSort;
  direction: Direction;
  after: Position | null;
  limit: number;
}

export interface TenantRow extends Position {
  tenant: Tenant;
}

/** Where tenants and their tree live. Both reads throw a 503 `AppError` that names the cause. */
export interface TenantDirectory {
  /** False when no directory is configured, which hides the tenant features. */
  readonly enabled: boolean;
  /** A snapshot that is at most a few seconds old. */
  tree(): Promise<TenantTree>;
  /** The first `limit` matches after the position, and how many match in all. */
  page(request: TenantPageRequest): Promise<{ rows: TenantRow[]; total: number }>;
  close(): Promise<void>;
}
