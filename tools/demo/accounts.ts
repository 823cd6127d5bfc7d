import type { Backends } from "@/tools/stack/backends.ts";

export const DEMO_PASSWORD = "roster-demo";
export const GLOBAL_ADMIN = "admin@demo.example";
export const TENANT_ADMIN = "tenant-admin@demo.example";

/** Fills Kratos and Keto with `count` users, two of whom are admins. Returns the tenant admin's tenant. */
export function populate(backends: Backends, count: number): { name: string } {
  const { kratos, keto, tenants } = backends;
  const [group, company] = [tenants[0]!, tenants[1]!];
  const addAdmin = (email: string, name: string, tenant_id: string): string =>
    kratos.put({ traits: { email, name }, metadata_public: { tenant_id } }, {
      password: DEMO_PASSWORD,
    }).id;

  backends.addPeople(count - 2);
  keto.grantGlobal(addAdmin(GLOBAL_ADMIN, "Demo Admin", group.id));
  keto.grantTenant(addAdmin(TENANT_ADMIN, "Demo Tenant Admin", company.id), company.id);
  return company;
}
