import { z } from "zod";
import { type Scope, tenantInScope, topmostTenants } from "@/lib/access/scope.ts";
import { digest } from "@/lib/base/digest.ts";
import { oneOf } from "@/lib/base/paging/params.ts";
import { type Tenant, tenantRefSchema } from "@/lib/tenants/directory/tree.ts";
import { STATUSES, tenantIdsOf, type UserSummary } from "@/lib/users/model/summary.ts";
import { type Provenance, provenanceSchema, userItemSchema } from "@/lib/users/read/item.ts";
import type { UserList } from "@/lib/users/read/list.ts";
import { listQuerySchema } from "@/lib/users/read/list_query.ts";
import type { Sources } from "@/lib/users/read/sources.ts";

/** A larger subtree is not read twice: it is tagged by the mirror's version, which any sync moves. */
const MAX_HASHED_MEMBERS = 20_000;

export const orgQuerySchema = z.object({
  tenantSlug: z.string().max(200, "must be at most 200 characters").optional()
    .describe("The top of the subtree; by default every tenant in scope"),
  status: oneOf(STATUSES).optional().describe("Only members with this status"),
});

export type OrgQuery = z.output<typeof orgQuerySchema>;

const memberSchema = userItemSchema
  .pick({ id: true, email: true, name: true, phone: true, status: true, metadata: true })
  .extend({
    positions: z.array(z.object({
      tenantId: z.string(),
      primary: z.boolean(),
      titles: z.array(z.string()).describe("Of the user's appointments there"),
    })).describe("One for each tenant of the subtree that the user belongs to"),
  });

export const orgContextSchema = z.object({
  ...provenanceSchema.shape,
  tenants: z.array(tenantRefSchema.extend({ parentId: z.string().nullable() }))
    .describe("Parents come before their children, and the topmost have no parentId"),
  members: z.array(memberSchema).describe("Each user once, by name"),
  memberCount: z.int().describe("Comes last, so a reply that has it is whole"),
});

export interface OrgContext {
  /** A weak ETag: it leaves out the time of the last sync. */
  etag: string;
  provenance: Provenance;
  /** The JSON of `orgContextSchema`, a batch of members at a time. */
  json(): AsyncGenerator<string>;
}

function subtreeOf({ tenantSlug }: OrgQuery, scope: Scope): Tenant[] {
  const tops = tenantSlug !== undefined
    ? [tenantInScope(scope, tenantSlug)]
    : topmostTenants(scope);
  const tenants = tops.map((top): Tenant => ({ ...top, parentId: null }));
  for (const { id } of tenants) for (const child of scope.tree.children(id)) tenants.push(child);
  return tenants;
}

function memberOf(user: UserSummary, within: ReadonlySet<string>): z.output<typeof memberSchema> {
  const { id, email, name, phone, status, metadata } = user;
  const positions = tenantIdsOf(user).filter((id) => within.has(id)).map((tenantId) => ({
    tenantId,
    primary: tenantId === user.primaryTenantId,
    titles: user.appointments.flatMap((held) => held.tenantId === tenantId && held.title || []),
  }));
  return { id, email, name, phone, status, metadata, positions };
}

/** A subtree with its members. @throws {AppError} 404 `tenant_not_found`, or 503. */
export async function orgContext(
  { users, sources }: { users: UserList; sources: Sources },
  query: OrgQuery,
  scope: Scope,
): Promise<OrgContext> {
  const tenants = subtreeOf(query, scope);
  const within = new Set(tenants.map(({ id }) => id));
  const listQuery = listQuerySchema.parse({ ...query, includeDescendants: "true", sort: "name" });
  async function* batches(): AsyncGenerator<string[]> {
    for await (const batch of users.scan(listQuery, scope)) {
      yield batch.users.map((user) => memberOf(user, within))
        .filter(({ positions }) => positions.length > 0)
        .map((member) => JSON.stringify(member));
    }
  }

  // Read before the members, so that a change while they stream gives the next request a new ETag.
  const { value, provenance } = await sources.read(scope, async (source, version) => {
    const { total } = await source.count({ terms: [], tenantIds: within });
    return total > MAX_HASHED_MEMBERS ? version : null;
  });
  let version = value;
  if (version === null) {
    for await (const batch of batches()) version = digest([version, batch]);
  }

  return {
    etag: `W/"${digest([version, provenance.mirrorStatus, query.status, tenants])}"`,
    provenance,
    async *json(): AsyncGenerator<string> {
      let opening = `${JSON.stringify({ ...provenance, tenants }).slice(0, -1)},"members":[`;
      let count = 0;
      for await (const batch of batches()) {
        if (batch.length === 0) continue;
        yield `${count === 0 ? opening : ","}${batch.join(",")}`;
        opening = "";
        count += batch.length;
      }
      yield `${opening}],"memberCount":${count}}`;
    },
  };
}
