import { STATUSES, type UserSummary } from "./summary.ts";

/** The filters that have a count for each value. */
export const FACETS = ["status", "verified", "secondFactor", "provider", "schemaId"] as const;

export type Facet = typeof FACETS[number];

/** The value that a user must have, for each facet that is chosen. */
export type Filters = Partial<Record<Facet, string>>;

/** For each value of each facet, how many users match if it is chosen. */
export type FacetCounts = Record<Facet, Record<string, number>>;

export interface FacetValue {
  facet: Facet;
  value: string;
}

const BOOLEANS = ["true", "false"];

/** The values that are counted even when nobody has them. */
const FIXED_VALUES: Record<Facet, readonly string[]> = {
  status: STATUSES,
  verified: BOOLEANS,
  secondFactor: BOOLEANS,
  provider: [],
  schemaId: [],
};

/** None for a fact that a summary of format 1 lacks. */
export function valuesOf(user: UserSummary, facet: Facet): readonly string[] {
  if (facet === "provider") return user.providers ?? [];
  return user[facet] === undefined ? [] : [String(user[facet])];
}

export function chosenValues(filters: Filters): FacetValue[] {
  return FACETS.flatMap((facet) => {
    const value = filters[facet];
    return value === undefined ? [] : { facet, value };
  });
}

/**
 * Counts each value under the other facets' filters. An open-ended value with no match is left out,
 * so that nobody learns of a provider or schema outside their scope.
 */
export async function countFacets(
  filters: Filters,
  inUse: readonly FacetValue[],
  count: (choices: Filters[]) => Promise<number[]>,
): Promise<FacetCounts> {
  const choices = FACETS.flatMap((facet) => {
    const used = inUse.filter((one) => one.facet === facet).map(({ value }) => value);
    return [...new Set([...FIXED_VALUES[facet], ...used.sort()])].map((value) => ({
      facet,
      value,
    }));
  });
  const totals = await count(choices.map(({ facet, value }) => ({ ...filters, [facet]: value })));
  const countsOf = (wanted: Facet): Record<string, number> =>
    Object.fromEntries(choices.flatMap(({ facet, value }, at) => {
      const isShown = facet === wanted && (totals[at]! > 0 || FIXED_VALUES[facet].includes(value));
      return isShown ? [[value, totals[at]!]] : [];
    }));
  return Object.fromEntries(FACETS.map((facet) => [facet, countsOf(facet)])) as FacetCounts;
}
