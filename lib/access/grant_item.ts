import { z } from "zod";
import { type Grant, ROLES } from "@/lib/ory/grant.ts";
import { tenantRef, tenantRefSchema, type TenantTree } from "@/lib/tenants/directory/tree.ts";

export const grantItemSchema = z.object({
  role: z.enum(ROLES),
  tenant: tenantRefSchema.nullable().describe(
    "Null for a global grant. A tenant that the directory lacks has its id as slug and name",
  ),
  group: z.string().nullable().describe("The subject set that holds the role; null if direct"),
});

export type GrantItem = z.output<typeof grantItemSchema>;

/** A grant as replies show it. */
export function toGrantItem({ role, tenantId: id, group }: Grant, tree: TenantTree): GrantItem {
  if (id === null) return { role, tenant: null, group };
  const tenant = tree.get(id);
  return { role, tenant: tenant ? tenantRef(tenant) : { id, slug: id, name: id }, group };
}
