/** Lowest first. Each role may do all that those before it may. */
export const ROLES = ["viewer", "helpdesk", "admin"] as const;

export type Role = typeof ROLES[number];

/** A role on a tenant and its descendants, or on everything. */
export interface Assignment {
  role: Role;
  /** Null for a global role. */
  tenantId: string | null;
}

/** An assignment as a user holds it. */
export interface Grant extends Assignment {
  /** The subject set that was granted the role, such as `Group:ops#members`; null if direct. */
  group: string | null;
}

export interface UserGrant extends Grant {
  userId: string;
}

export function isGlobalAdminRole({ role, tenantId }: Assignment): boolean {
  return role === "admin" && tenantId === null;
}
