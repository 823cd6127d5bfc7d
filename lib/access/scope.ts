import { AppError } from "@/lib/base/errors.ts";
import { type Assignment, type Role, ROLES, type UserGrant } from "@/lib/ory/grant.ts";
import type { Tenant, TenantTree } from "@/lib/tenants/directory/tree.ts";

/** Granted tenants with their descendants; null for a global grant. */
type TenantIds = ReadonlySet<string> | null;

/** Where a requester holds each role, computed once a request. */
export interface Scope {
  /** The tenants whose users are visible: those under any role. */
  tenantIds: TenantIds;
  /** The tenants under each role or a higher one. */
  byRole: Readonly<Record<Role, TenantIds>>;
  /** The tenant directory as it stood when the scope was computed. */
  tree: TenantTree;
}

export function scopeOf(
  grants: readonly Assignment[],
  tree: TenantTree,
): Scope {
  function under(lowest: Role, underHigher?: TenantIds): TenantIds {
    if (underHigher !== undefined && !grants.some(({ role }) => role === lowest)) {
      return underHigher;
    }
    const ids = grants.filter(({ role }) => ROLES.indexOf(role) >= ROLES.indexOf(lowest))
      .map(({ tenantId }) => tenantId);
    return ids.every((id) => id !== null) ? tree.subtree([...new Set(ids)].sort()) : null;
  }
  const admin = under("admin");
  const helpdesk = under("helpdesk", admin);
  const viewer = under("viewer", helpdesk);
  return { tenantIds: viewer, byRole: { viewer, helpdesk, admin }, tree };
}

/** The scope of a global admin. */
export function globalScope(tree: TenantTree): Scope {
  return scopeOf([{ role: "admin", tenantId: null }], tree);
}

/** The same scope, in which only the tenants under `role` are visible. */
export function narrowedTo(scope: Scope, role: Role): Scope {
  return { ...scope, tenantIds: scope.byRole[role] };
}

/** Whether the requester is a global admin. A global viewer is not. */
export function isGlobal(scope: Scope): boolean {
  return holdsRole(scope, "admin", null);
}

/** Whether a tenant is visible. */
export function holdsTenant(scope: Scope, tenantId: string): boolean {
  return scope.tenantIds?.has(tenantId) ?? true;
}

/** The visible tenants that have no visible parent. */
export function topmostTenants(scope: Scope): Tenant[] {
  return scope.tree.all.filter(({ id, parentId }) =>
    holdsTenant(scope, id) && (parentId === null || !holdsTenant(scope, parentId))
  );
}

/** Whether the requester holds this role, or a higher one, on a tenant; with null, globally. */
export function holdsRole(scope: Scope, role: Role, tenantId: string | null): boolean {
  const ids = scope.byRole[role];
  return ids === null || (tenantId !== null && ids.has(tenantId));
}

/** Whether the requester holds this role, or a higher one, anywhere. */
export function hasRole(scope: Scope, role: Role): boolean {
  return scope.byRole[role]?.size !== 0;
}

export function highestRole(scope: Scope): Role {
  return ROLES.findLast((role) => hasRole(scope, role)) ?? "viewer";
}

/** Whether the requester's own roles include every one of these grants. */
export function coversGrants(scope: Scope, grants: readonly Assignment[]): boolean {
  return grants.every(({ role, tenantId }) => holdsRole(scope, role, tenantId));
}

/** The ids of the users who hold one of these grants beyond the requester's own roles. */
export function outrankingIds(scope: Scope, grants: readonly UserGrant[]): Set<string> {
  const beyond = grants.filter((grant) => !coversGrants(scope, [grant]));
  return new Set(beyond.map(({ userId }) => userId));
}

export function roleRequired(role: Role, where = ""): AppError {
  return new AppError(403, "role_required", `this needs the ${role} role ${where}`.trim(), {
    role,
  });
}

/** @throws {AppError} 403 `role_required` unless the requester holds this role somewhere. */
export function requireRole(scope: Scope, role: Role): void {
  if (!hasRole(scope, role)) throw roleRequired(role);
}

/** @throws {AppError} 403 for anyone but a global admin. */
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
