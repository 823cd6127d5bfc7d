import { AppError } from "@/lib/base/errors.ts";
import type { Grant, Role } from "@/lib/ory/grant.ts";
import { coversGrants, holdsRole, roleRequired, type Scope } from "./scope.ts";

export const PERMISSIONS = ["inspect", "support", "manage", "change_roles", "manage_raw"] as const;

/** What a requester may do to a user, beyond seeing them. */
export type Permission = typeof PERMISSIONS[number];

const RULES: Record<Permission, { role: Role; on: "any_tenant" | "primary_tenant" | "global" }> = {
  // Read sessions, mail and history.
  inspect: { role: "helpdesk", on: "any_tenant" },
  // End sessions, issue recovery, remove a second factor.
  support: { role: "helpdesk", on: "primary_tenant" },
  // Edit, delete, set a password, verify an address, unlink a social login.
  manage: { role: "admin", on: "primary_tenant" },
  // Give and take roles, each on a tenant that the requester administers.
  change_roles: { role: "admin", on: "any_tenant" },
  // Read and edit both metadata objects, the external id and the schema.
  manage_raw: { role: "admin", on: "global" },
};

/** What the rule needs to know of a user, from live data. */
export interface Target {
  primaryTenantId: string | null;
  /** Primary, appointment and joined tenants. */
  tenantIds: readonly string[];
  grants: readonly Grant[];
}

/** The one rule for acting on a visible user: the 403 to answer with, or null if it is allowed. */
export function refusalOf(scope: Scope, permission: Permission, target: Target): AppError | null {
  const { role, on } = RULES[permission];
  if (on === "global" && !holdsRole(scope, role, null)) return roleRequired(role, "globally");
  if (![null, ...target.tenantIds].some((id) => holdsRole(scope, role, id))) {
    return roleRequired(role, "on a tenant of this user");
  }
  if (on === "primary_tenant" && !holdsRole(scope, role, target.primaryTenantId)) {
    const message = `this needs the ${role} role on the user's primary tenant`;
    return new AppError(403, "primary_tenant_out_of_scope", message);
  }
  if (!coversGrants(scope, target.grants)) {
    return new AppError(403, "user_outranks_you", "this user holds a grant beyond your own");
  }
  return null;
}
