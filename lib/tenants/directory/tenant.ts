import { z } from "zod";

export const tenantRefSchema = z.object({ id: z.string(), slug: z.string(), name: z.string() });

export type TenantRef = z.output<typeof tenantRefSchema>;

export interface Tenant extends TenantRef {
  parentId: string | null;
}

export function tenantRef({ id, slug, name }: Tenant): TenantRef {
  return { id, slug, name };
}
