/**
 * The columns behind filters, which format 2 added: one for each value of a facet, and one for each
 * bit of the creation time. Each has a name and is made with its first user, as prefix columns are.
 */
import { type Facet, FACETS, type FacetValue, valuesOf } from "@/lib/users/model/filters.ts";
import { sortKey, timeOfKey } from "@/lib/users/model/sort.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import type { Index } from "./index.ts";

/** `lua/shared/index.lua` knows this too. */
const PREFIX = "value:";
const MICROSECOND_BITS = 20;
/** Enough for the year 9999. */
const SECOND_BITS = 39;

/** The statuses have numbered columns, as in format 1. */
const NAMED_FACETS = FACETS.filter((facet) => facet !== "status");

export function namedColumn(kind: string, value: string | number): string {
  return `${PREFIX}${kind}=${value}`;
}

/** Lowest bit first. */
export const CREATED_COLUMNS: readonly string[] = Array.from(
  { length: MICROSECOND_BITS + SECOND_BITS },
  (_, bit) => namedColumn("created", bit),
);

export function valueColumn({ facet, value }: FacetValue): string {
  return namedColumn(facet, value);
}

/** A time's sort key as 0s and 1s, one for each of `CREATED_COLUMNS`. */
export function timeBits(key: string): number[] {
  const { seconds, microseconds } = timeOfKey(key);
  const bits: number[] = [];
  for (let rest = microseconds; bits.length < MICROSECOND_BITS; rest >>= 1) bits.push(rest & 1);
  for (let rest = seconds; bits.length < CREATED_COLUMNS.length; rest = Math.floor(rest / 2)) {
    bits.push(rest % 2);
  }
  return bits;
}

export function valueColumnsOf(user: UserSummary): string[] {
  const created = timeBits(sortKey(user, "createdAt"));
  const columns = CREATED_COLUMNS.filter((_, bit) => created[bit] === 1);
  for (const facet of NAMED_FACETS) {
    for (const value of valuesOf(user, facet)) columns.push(valueColumn({ facet, value }));
  }
  return columns;
}

/** The names of the columns that an index has made so far. */
export async function readValueColumns({ store, keys }: Index): Promise<string[]> {
  const fields = await store.send((redis) => redis.hkeys(keys.meta));
  return fields.filter((field) => field.startsWith(PREFIX));
}

export function facetValuesOf(columns: readonly string[]): FacetValue[] {
  const startOf = (facet: Facet): string => valueColumn({ facet, value: "" });
  return NAMED_FACETS.flatMap((facet) =>
    columns.filter((column) => column.startsWith(startOf(facet)))
      .map((column) => ({ facet, value: column.slice(startOf(facet).length) }))
  );
}
