export const STATUSES = ["active", "suspended", "on_leave", "archived"] as const;

export type Status = typeof STATUSES[number];

export function isStatus(value: unknown): value is Status {
  return STATUSES.includes(value as Status);
}

export interface Appointment {
  tenantId: string;
  title: string | null;
}

/** What Roster keeps of an identity. Its JSON is the value of `identity:mirror:<id>`. */
export interface UserSummary {
  id: string;
  email: string;
  name: string;
  phone: string | null;
  loginIds: string[];
  status: Status;
  /** As Kratos gives it: RFC 3339, up to microseconds. */
  createdAt: string;
  primaryTenantId: string | null;
  appointments: Appointment[];
  joinedTenantIds: string[];
  /** The searchable metadata that the identity has, by its configured name. */
  metadata: Record<string, string>;
}

/** The tenants that a user belongs to, each once, the primary one first. */
export function tenantIdsOf(user: UserSummary): string[] {
  const ids = new Set(user.primaryTenantId === null ? [] : [user.primaryTenantId]);
  for (const { tenantId } of user.appointments) ids.add(tenantId);
  for (const tenantId of user.joinedTenantIds) ids.add(tenantId);
  return [...ids];
}
