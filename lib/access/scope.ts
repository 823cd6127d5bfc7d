import { AppError } from "@/lib/base/errors.ts";
import type { Grants } from "@/lib/ory/keto.ts";
import type { Tenant, TenantTree } from "@/lib/tenants/directory/tree.ts";

/** What an admin may see, worked out once a request. */
export interface Scope {
  /** The granted tenants with their descendants; null for a global admin. */
  tenantIds: ReadonlySet<string> | null;
  /** The tenant directory as it stood when the scope was worked out. */
  tree: TenantTree;
}

export function scopeOf(grants: Grants, tree: TenantTree): Scope {
  return { tenantIds: grants.global ? null : tree.subtree(grants.tenantIds.toSorted()), tree };
}

export function globalScope(tree: TenantTree): Scope {
  return { tenantIds: null, tree };
}

export function isGlobal(scope: Scope): boolean {
  return scope.tenantIds === null;
}

export function holdsTenant(scope: Scope, tenantId: string): boolean {
  return scope.tenantIds?.has(tenantId) ?? true;
}

/** @throws {AppError} 403 for a tenant admin. */
export function requireGlobal(scope: Scope): void {
  if (!isGlobal(scope)) throw new AppError(403, "forbidden", "only a global admin may do this");
}

/** @throws {AppError} the same 404 whether the tenant is unknown or out of scope. */
export function tenantInScope(scope: Scope, slug: string): Tenant {
  const tenant = scope.tree.bySlug(slug);
  if (tenant && holdsTenant(scope, tenant.id)) return tenant;
  throw new AppError(404, "tenant_not_found", "tenantSlug names no tenant in your scope", {
    field: "tenantSlug",
  });
}
