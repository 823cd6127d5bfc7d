import { z } from "zod";
import type { Requester } from "@/lib/access/access.ts";
import { grantItemSchema, toGrantItem } from "@/lib/access/grant_item.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { tenantRef, tenantRefSchema } from "@/lib/tenants/directory/tree.ts";
import { pointersOf, type SchemaMapping } from "@/lib/users/model/mapping.ts";
import { summarize } from "@/lib/users/model/summarize.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { provenanceSchema, toItem, userItemSchema } from "./item.ts";

export const meSchema = userItemSchema.extend({
  scope: z.object({
    global: z.boolean().describe("Whether any role is held globally; `grants` says which"),
    tenants: z.array(tenantRefSchema).describe("The granted tenants; their descendants count too"),
    grants: z.array(grantItemSchema),
  }),
  ...provenanceSchema.shape,
});

/** The session is live but lacks memberships and `metadata_admin`, which the stored user supplies. */
function combine(
  { identity }: Requester,
  stored: UserSummary | null,
  mapping: SchemaMapping,
): UserSummary {
  const live = summarize(identity, stored?.joinedTenantIds ?? [], mapping);
  if (!stored) return live;
  const from = (field: Parameters<typeof pointersOf>[0]): UserSummary =>
    pointersOf(field).some((pointer) => pointer.startsWith("/metadata_admin/")) ? stored : live;
  const { fields, searchableMetadata } = mapping;
  const metadata = Object.entries(searchableMetadata)
    .map(([name, pointer]) => [name, from(pointer).metadata[name]])
    .filter(([, value]) => value !== undefined);
  return {
    ...live,
    email: from(fields.email).email,
    name: from(fields.name).name,
    phone: from(fields.phone).phone,
    loginIds: from(fields.loginIds).loginIds,
    status: from(fields.status).status,
    primaryTenantId: from(fields.primaryTenant).primaryTenantId,
    appointments: from(fields.appointments).appointments,
    metadata: Object.fromEntries(metadata),
  };
}

/** The signed-in admin. If the mirror does not have them, Kratos and Keto are asked. */
export async function readMe(
  services: Services,
  requester: Requester,
): Promise<z.output<typeof meSchema>> {
  const { sources, origin } = services;
  const { identity: { id }, scope, grants } = requester;
  const mirrored = await sources.read(scope, (source) => source.summary(id)).catch((error) => {
    if (error instanceof AppError && error.status === 503) return null;
    throw error;
  });
  const { value, provenance } = mirrored?.value ? mirrored : {
    value: (await origin.users([id]))[0] ?? null,
    provenance: { ...await sources.report(scope), source: "kratos" as const },
  };
  const schemas = await services.schemas.load([requester.identity]);
  const tenantIds = new Set(grants.flatMap(({ tenantId }) => tenantId ?? []));
  const tenants = [...tenantIds].sort().flatMap((id) => scope.tree.get(id) ?? []).map(tenantRef);
  return {
    ...toItem(
      combine(requester, value, schemas.mappingOf(requester.identity.schema_id)),
      scope.tree,
    ),
    scope: {
      global: scope.tenantIds === null,
      tenants,
      grants: grants.map((grant) => toGrantItem(grant, scope.tree)),
    },
    ...provenance,
  };
}
