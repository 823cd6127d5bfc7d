import { z } from "zod";
import {
  holdsTenant,
  narrowedTo,
  type Scope,
  tenantInScope,
  topmostTenants,
} from "@/lib/access/scope.ts";
import { decodeCursor, encodeCursor } from "@/lib/base/paging/cursor.ts";
import { oneOf, pagingParams } from "@/lib/base/paging/params.ts";
import { ROLES } from "@/lib/ory/grant.ts";
import { TENANT_SORTS, type TenantDirectory } from "@/lib/tenants/directory/directory.ts";
import { tenantRefSchema } from "@/lib/tenants/directory/tree.ts";
import { provenanceSchema } from "@/lib/users/read/item.ts";
import type { Sources } from "@/lib/users/read/sources.ts";

export const tenantQuerySchema = z.object({
  ...pagingParams,
  sort: oneOf(TENANT_SORTS).default("name"),
  parentSlug: z.string().max(200).optional().describe("Only the children of this tenant"),
  roots: oneOf(["true", "false"]).optional().describe("Only the topmost tenants in scope"),
  role: oneOf(ROLES).optional()
    .describe("Narrows the scope to where the requester has this role or a higher one"),
}).transform((query) => ({ ...query, direction: query.direction ?? "asc" as const }));

export type TenantQuery = z.output<typeof tenantQuerySchema>;

const tenantItemSchema = tenantRefSchema.extend({
  parentId: z.string().nullable().describe("Null for the topmost tenants in scope"),
  path: z.array(z.string()).describe("Names of the ancestors in scope, topmost first"),
  childCount: z.int(),
  memberCount: z.int(),
  subtreeMemberCount: z.int().describe("Members of the tenant or its descendants, each once"),
});

export type TenantItem = z.output<typeof tenantItemSchema>;

export const tenantPageSchema = z.object({
  items: z.array(tenantItemSchema),
  nextCursor: z.string().nullable(),
  total: z.int(),
  ...provenanceSchema.shape,
});

export type TenantPage = z.output<typeof tenantPageSchema>;

function candidateIds(
  { parentSlug, roots }: TenantQuery,
  scope: Scope,
): ReadonlySet<string> | null {
  if (parentSlug !== undefined) {
    return new Set(scope.tree.children(tenantInScope(scope, parentSlug).id).map(({ id }) => id));
  }
  if (roots !== "true") return scope.tenantIds;
  return new Set(topmostTenants(scope).map(({ id }) => id));
}

/** One page of the tenants in scope, with member counts taken in one batch. */
export async function listTenants(
  { tenants, sources }: { tenants: TenantDirectory; sources: Sources },
  query: TenantQuery,
  wholeScope: Scope,
): Promise<TenantPage> {
  const { search, sort, direction, limit, cursor, role } = query;
  const scope = role ? narrowedTo(wholeScope, role) : wholeScope;
  const cursorQuery = ["tenants", search, sort, direction, query.parentSlug, query.roots];
  if (role) cursorQuery.push(role);
  const { rows, total } = await tenants.page({
    search,
    sort,
    direction,
    ids: candidateIds(query, scope),
    after: cursor === undefined ? null : decodeCursor(cursor, cursorQuery),
    limit: limit + 1,
  });
  const shown = rows.slice(0, limit);
  const groups = shown.flatMap(({ id }) => [new Set([id]), scope.tree.subtree([id])]);
  const { value: counts, provenance } = await sources.read(
    scope,
    (source) => source.countMembers(groups),
  );

  const items = shown.map(({ tenant }, index) => {
    // The page may be newer than the scope's snapshot of the tree.
    const known = scope.tree.get(tenant.id);
    const above = (known ? scope.tree.ancestors(known) : []).filter(({ id }) =>
      holdsTenant(scope, id)
    );
    return {
      ...tenant,
      parentId: above[0]?.id ?? null,
      path: above.map(({ name }) => name).reverse(),
      childCount: scope.tree.children(tenant.id).length,
      memberCount: counts[2 * index]!,
      subtreeMemberCount: counts[2 * index + 1]!,
    };
  });
  const nextCursor = rows.length > limit ? encodeCursor(shown.at(-1)!, cursorQuery) : null;
  return { items, nextCursor, total, ...provenance };
}
