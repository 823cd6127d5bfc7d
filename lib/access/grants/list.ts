import { z } from "zod";
import { grantItemSchema, toGrantItem } from "@/lib/access/grant_item.ts";
import { holdsRole, outrankingIds, requireRole, type Scope } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { decodeCursor, encodeCursor } from "@/lib/base/paging/cursor.ts";
import { rowsAfter } from "@/lib/base/paging/order.ts";
import { ROLES, type UserGrant } from "@/lib/ory/grant.ts";
import { belongsTo } from "@/lib/users/model/selection.ts";
import { userItemSchema } from "@/lib/users/read/item.ts";
import { readUser } from "@/lib/users/write/live_user.ts";
import { administeredTenantId } from "./change.ts";

const GRANTS_PER_PAGE = 1000;

export const grantQuerySchema = z.object({
  userId: z.string().max(100).toLowerCase().optional(),
  tenantSlug: z.string().max(200).optional().describe("Only grants on this very tenant"),
  cursor: z.string().max(4000).optional(),
});

const holderSchema = userItemSchema.pick({
  name: true,
  email: true,
  phone: true,
  loginIds: true,
  status: true,
});

const heldGrantSchema = grantItemSchema.extend({
  userId: z.string(),
  tenantSlug: z.string().nullable().describe("Null for a global grant"),
  user: holderSchema.nullable().describe("Null for someone out of scope, or whom Kratos lacks"),
  removable: z.boolean().describe(
    "Whether it is direct, and its holder does not outrank the requester",
  ),
});

export const grantPageSchema = z.object({
  items: z.array(heldGrantSchema).describe(
    `Global first, then by tenant and role; at most ${GRANTS_PER_PAGE}`,
  ),
  nextCursor: z.string().nullable(),
  total: z.int(),
});

export type GrantQuery = z.output<typeof grantQuerySchema>;
export type HeldGrant = z.output<typeof heldGrantSchema>;
export type GrantPage = z.output<typeof grantPageSchema>;

/** The holders who are in scope, by id. Memberships come from the mirror, not a Keto call each. */
export async function visibleHolders(
  { kratos, schemas, sources }: Services,
  scope: Scope,
  ids: string[],
): Promise<Map<string, z.output<typeof holderSchema>>> {
  const [{ identities }, known] = await Promise.all([kratos.lookUp(ids), schemas.load()]);
  const mirrored = scope.tenantIds === null ? null : await sources
    .read(scope, (source) => Promise.all(identities.map(({ id }) => source.summary(id))))
    .catch((error) => {
      if (error instanceof AppError && error.status === 503) return null;
      throw error;
    });
  const users = identities
    .map((identity, at) => known.summarize(identity, mirrored?.value[at]?.joinedTenantIds ?? []))
    .filter((user) => belongsTo(user, scope.tenantIds));
  return new Map(users.map((user) => [user.id, holderSchema.parse(user)]));
}

function sortKey({ tenantId, role, group }: UserGrant, { tree }: Scope): string {
  const place = tenantId === null ? "" : `${tree.get(tenantId)?.name ?? ""} ${tenantId}`;
  return [place, ROLES.length - ROLES.indexOf(role), group].join("\t");
}

/** Who holds which role where the requester is an admin. @throws {AppError} 403 or 404. */
export async function listGrants(
  services: Services,
  scope: Scope,
  { userId, tenantSlug, cursor }: GrantQuery,
): Promise<GrantPage> {
  requireRole(scope, "admin");
  const tenantId = tenantSlug ? administeredTenantId(scope, tenantSlug) : undefined;
  const all = userId
    ? (await services.access.grants(userId)).map((grant) => ({ ...grant, userId }))
    : await services.access.allGrants();
  const matches = all.filter((grant) =>
    holdsRole(scope, "admin", grant.tenantId) &&
    (tenantId === undefined || grant.tenantId === tenantId)
  );
  // A user in scope who holds nothing has an empty list; any other is 404.
  if (userId && matches.length === 0) await readUser(services, scope, userId);

  const cursorQuery = ["grants", userId, tenantSlug];
  const rows = rowsAfter(
    matches.map((grant) => ({ key: sortKey(grant, scope), id: grant.userId, grant })),
    {
      direction: "asc",
      after: cursor ? decodeCursor(cursor, cursorQuery) : null,
      limit: GRANTS_PER_PAGE + 1,
    },
  );
  const shown = rows.slice(0, GRANTS_PER_PAGE);
  const holders = await visibleHolders(services, scope, shown.map(({ id }) => id));
  const outranking = outrankingIds(scope, all);
  const items = shown.map(({ id, grant }): HeldGrant => {
    const item = toGrantItem(grant, scope.tree);
    return {
      userId: id,
      ...item,
      tenantSlug: item.tenant?.slug ?? null,
      user: holders.get(id) ?? null,
      removable: grant.group === null && !outranking.has(id),
    };
  });
  const nextCursor = rows.length > shown.length ? encodeCursor(shown.at(-1)!, cursorQuery) : null;
  return { items, nextCursor, total: matches.length };
}
