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
  /** Sign-in identifiers and addresses besides the above. Absent, never empty. */
  otherIdentifiers?: string[];
  otherPhones?: string[];
  /** This and the next two are absent from a summary of format 1. */
  schemaId?: string;
  /** Whether Kratos has verified the email, or else the phone. */
  verified?: boolean;
  secondFactor?: boolean;
  /** The social and SAML providers to which the user is linked. Absent, never empty. */
  providers?: string[];
}

export type Tenancy = Pick<UserSummary, "primaryTenantId" | "appointments" | "joinedTenantIds">;

/** Every sign-in identifier and address of a user, each once. */
export function identifiersOf(user: UserSummary): string[] {
  const { email, loginIds, otherIdentifiers = [], phone, otherPhones = [] } = user;
  const all = new Set([email, ...loginIds, ...otherIdentifiers, phone ?? "", ...otherPhones]);
  return [...all].filter(Boolean);
}

/** What to call a user: the name, or else the first thing that identifies them. */
export function labelOf(
  user: Pick<UserSummary, "id" | "name" | "email" | "loginIds" | "phone">,
): string {
  return user.name.trim() || user.email || user.loginIds[0] || user.phone || user.id;
}

/** The tenants that a user belongs to, each once, the primary one first. */
export function tenantIdsOf(user: Tenancy): string[] {
  const ids = new Set(user.primaryTenantId === null ? [] : [user.primaryTenantId]);
  for (const { tenantId } of user.appointments) ids.add(tenantId);
  for (const tenantId of user.joinedTenantIds) ids.add(tenantId);
  return [...ids];
}
