import type { Backends } from "@/tools/stack/backends.ts";

export const DEMO_PASSWORD = "roster-demo";
export const GLOBAL_ADMIN = "admin@demo.example";
export const TENANT_ADMIN = "tenant-admin@demo.example";
export const HELPDESK = "helpdesk@demo.example";
export const VIEWER = "viewer@demo.example";

/**
 * Fills Kratos and Keto with `count` users, of whom up to four hold a role; the help desk's comes
 * through a group. Returns the tenant of the tenant admin and the viewer.
 */
export function populate(backends: Backends, count: number): { name: string } {
  const { kratos, keto, tenants } = backends;
  const [root, company] = [tenants[0]!, tenants[1]!];
  const staff = [
    [GLOBAL_ADMIN, "Demo Admin", root, "System:global#admins"],
    [TENANT_ADMIN, "Demo Tenant Admin", company, `Tenant:${company.id}#admins`],
    [HELPDESK, "Demo Help Desk", root, "Group:support#members"],
    [VIEWER, "Demo Viewer", company, `Tenant:${company.id}#viewers`],
  ] as const;

  backends.addPeople(Math.max(count - staff.length, 0));
  for (const [email, name, tenant, set] of staff.slice(0, count)) {
    const identity = { traits: { email, name }, metadata_public: { tenant_id: tenant.id } };
    keto.put(`${set}@(User:${kratos.put(identity, { password: DEMO_PASSWORD }).id})`);
  }
  keto.put("System:global#helpdesk@(Group:support#members)");
  return company;
}
