import type { Direction, Position } from "@/lib/base/paging/order.ts";
import { matches, searchText, type Term } from "@/lib/users/search/match.ts";
import { chosenValues, type FacetCounts, type Filters, valuesOf } from "./filters.ts";
import type { Mapping } from "./mapping.ts";
import { phoneDigits } from "./phone.ts";
import { type Sort, sortKey } from "./sort.ts";
import { type Tenancy, tenantIdsOf, type UserSummary } from "./summary.ts";

/** Which users a query wants. */
export interface Selection {
  terms: readonly Term[];
  /** Members of any of these tenants; null for everyone. */
  tenantIds: ReadonlySet<string> | null;
  filters?: Filters;
  /** Created at or after this `timeKey`. */
  createdFrom?: string;
  /** Created before this `timeKey`. */
  createdTo?: string;
}

export interface PageRequest extends Selection {
  sort: Sort;
  direction: Direction;
  after: Position | null;
  limit: number;
}

export interface SortedUser extends Position {
  user: UserSummary;
}

export interface Count {
  total: number;
  exact: boolean;
}

export interface CountedPage {
  rows: SortedUser[];
  matches: Count;
  /** How many users the requester's scope holds. */
  inScope: number;
}

/** Somewhere to read users from. The mirror and the Kratos fallback give the same answers. */
export interface UserSource {
  /** The first `limit` selected users after the position; fewer only at the end. */
  page(request: PageRequest): Promise<SortedUser[]>;
  countedPage(request: PageRequest, scope: Selection["tenantIds"]): Promise<CountedPage>;
  count(selection: Selection): Promise<Count>;
  facets(selection: Selection): Promise<FacetCounts>;
  /** For each group of tenants, how many users belong to at least one of them. */
  countMembers(groups: readonly ReadonlySet<string>[]): Promise<number[]>;
  summary(id: string): Promise<UserSummary | null>;
}

/** The text in which `matches` looks for this user. */
export function searchTextOf(user: UserSummary, { phoneRegion }: Mapping): string {
  const phones = [...user.phone === null ? [] : [user.phone], ...user.otherPhones ?? []];
  const { email, loginIds, otherIdentifiers = [], metadata } = user;
  return searchText({
    name: user.name,
    others: [email, ...loginIds, ...phones, ...Object.values(metadata), ...otherIdentifiers],
    phoneDigits: phones.flatMap((phone) => phoneDigits(phone, phoneRegion)),
  });
}

/** Whether a user belongs to any of the tenants; null stands for everyone. */
export function belongsTo(user: Tenancy, tenantIds: ReadonlySet<string> | null): boolean {
  return tenantIds === null || tenantIdsOf(user).some((id) => tenantIds.has(id));
}

/** Whether a user meets every part of a selection but its search terms. */
export function passesFilters(
  user: UserSummary,
  { tenantIds, filters = {}, createdFrom, createdTo }: Omit<Selection, "terms">,
): boolean {
  return chosenValues(filters).every(({ facet, value }) => valuesOf(user, facet).includes(value)) &&
    (createdFrom === undefined || sortKey(user, "createdAt") >= createdFrom) &&
    (createdTo === undefined || sortKey(user, "createdAt") < createdTo) &&
    belongsTo(user, tenantIds);
}

/** The plain definition of a query's result, which the index must reproduce. */
export function isSelected(user: UserSummary, text: string, selection: Selection): boolean {
  return matches(user.id, text, selection.terms) && passesFilters(user, selection);
}
