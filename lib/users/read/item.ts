import type { CountryCode } from "libphonenumber-js/min";
import { z } from "zod";
import { mirrorReportSchema } from "@/lib/mirror/report.ts";
import {
  type TenantRef,
  tenantRef,
  tenantRefSchema,
  type TenantTree,
} from "@/lib/tenants/directory/tree.ts";
import { FACETS } from "@/lib/users/model/filters.ts";
import { formatPhone } from "@/lib/users/model/phone.ts";
import {
  identifiersOf,
  STATUSES,
  tenantIdsOf,
  type UserSummary,
} from "@/lib/users/model/summary.ts";

export const userItemSchema = z.object({
  id: z.string(),
  email: z.string(),
  name: z.string(),
  phone: z.string().nullable(),
  loginIds: z.array(z.string()),
  identifiers: z.array(z.string()).describe("Every sign-in identifier and address in the traits"),
  status: z.enum(STATUSES),
  createdAt: z.string(),
  primaryTenant: tenantRefSchema.nullable(),
  tenants: z.array(tenantRefSchema).describe("Primary, appointment and joined tenants, each once"),
  metadata: z.record(z.string(), z.string()).describe("The searchable metadata"),
});

export type UserItem = z.output<typeof userItemSchema>;

const UNKNOWN = "Null until a mirror of format 1 has been rebuilt";

/** A row of the list: an item, and the facts that the filters use. */
const listItemSchema = userItemSchema.extend({
  formattedPhone: z.string().nullable().describe("In international form, if it is a valid number"),
  schemaId: z.string().nullable().describe(UNKNOWN),
  verified: z.boolean().nullable().describe(UNKNOWN),
  secondFactor: z.boolean().nullable().describe(UNKNOWN),
  providers: z.array(z.string()).nullable().describe(UNKNOWN),
});

export type ListItem = z.output<typeof listItemSchema>;

/** Where an answer came from, and how far it can be trusted. */
export const provenanceSchema = mirrorReportSchema.extend({ source: z.enum(["mirror", "kratos"]) });

export type Provenance = z.output<typeof provenanceSchema>;

const userPageSchema = z.object({
  items: z.array(listItemSchema),
  nextCursor: z.string().nullable().describe("Null exactly when no row follows"),
  identityTotal: z.int().describe("Identities in the requester's scope, before any filter"),
  total: z.int().describe("Matches of this query"),
  totalExact: z.boolean().describe("False only for a search with over 5,000 candidates"),
  facets: z.record(z.enum(FACETS), z.record(z.string(), z.int())).optional()
    .describe("With `facets=true`: the `total` that choosing each value of each filter would give"),
  ...provenanceSchema.shape,
});

export type UserPage = z.output<typeof userPageSchema>;

const suggestionSchema = z.object({
  search: z.string(),
  reason: z.enum(["keyboard", "pasted", "typo"]),
});

export type Suggestion = z.output<typeof suggestionSchema>;

/** The reply of the users route. */
export const usersReplySchema = userPageSchema.extend({
  suggestion: suggestionSchema.nullable()
    .describe("If the search finds nobody: one that finds someone in the same scope and filters"),
  matchedId: z.string().nullable().describe(
    "Set if only Kratos could match the search, as for `provider:subject`. An export or a bulk " +
      "action needs this id as its `search`",
  ),
  lookUpSkipped: z.boolean().describe(
    "True if the search may be an identifier, but Kratos was not asked or did not answer. A user " +
      "whom the mirror lacks may then exist",
  ),
  ignoredParameters: z.array(z.string()).describe("Parameters that this route does not know"),
});

export type SearchPage = Omit<z.output<typeof usersReplySchema>, "ignoredParameters">;

/** A user as the API shows one. A tenant that the directory does not know is left out. */
export function toItem(user: UserSummary, tree: TenantTree): UserItem {
  const { id, email, name, phone, loginIds, status, createdAt, primaryTenantId, metadata } = user;
  const tenants: TenantRef[] = tenantIdsOf(user).map((id) => tree.get(id)).filter((one) =>
    one !== undefined
  ).map(tenantRef);
  const primaryTenant = tenants.find((tenant) => tenant.id === primaryTenantId) ?? null;
  const identifiers = identifiersOf(user);
  return {
    id,
    email,
    name,
    phone,
    loginIds,
    identifiers,
    status,
    createdAt,
    primaryTenant,
    tenants,
    metadata,
  };
}

export function toListItem(
  user: UserSummary,
  tree: TenantTree,
  phoneRegion: CountryCode,
): ListItem {
  const { schemaId = null, verified = null, secondFactor = null } = user;
  const providers = user.providers ?? (schemaId === null ? null : []);
  const formattedPhone = user.phone && formatPhone(user.phone, phoneRegion);
  return Object.assign(toItem(user, tree), {
    formattedPhone,
    schemaId,
    verified,
    secondFactor,
    providers,
  });
}
