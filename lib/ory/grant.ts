/** Lowest first. Each role may do all that those before it may. */
export const ROLES = ["viewer", "helpdesk", "admin"] as const;

export type Role = typeof ROLES[number];

/** A role on a tenant and its descendants, or on everything. */
export interface Grant {
  role: Role;
  /** Null for a global grant. */
  tenantId: string | null;
  /** The subject set that was granted the role, such as `Group:ops#members`; null if direct. */
  group: string | null;
}

export interface UserGrant extends Grant {
  userId: string;
}

export function isGlobalAdminGrant({ role, tenantId }: Grant): boolean {
  return role === "admin" && tenantId === null;
}
