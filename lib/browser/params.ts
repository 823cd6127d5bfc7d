/** A list's query as it stands in the URL. An empty value means the default. */
export type Params = Readonly<Record<string, string>>;

export function pickParams(source: URLSearchParams, names: readonly string[]): Params {
  return Object.fromEntries(names.map((name) => [name, source.get(name) ?? ""]));
}

/** Without the `?`. Equal queries give equal strings. */
export function queryString(params: Params): string {
  const query = new URLSearchParams(Object.entries(params).filter(([, value]) => value !== ""));
  query.sort();
  return query.toString();
}

/** The search, filters and sort alone, which name the whole list rather than one page of it. */
export function unpagedQuery(params: Params): string {
  return queryString({ ...params, cursor: "", limit: "" });
}

export function hrefOf(path: string, params: Params): string {
  const query = queryString(params);
  return query ? `${path}?${query}` : path;
}

/** What every list takes, in its page's URL and its API's alike. */
export const PAGING_PARAMS = ["search", "sort", "direction", "limit", "cursor"] as const;

/** The parameters that narrow the user list. */
export const USER_FILTERS = [
  "search",
  "status",
  "tenantSlug",
  "includeDescendants",
  "verified",
  "secondFactor",
  "provider",
  "schemaId",
  "createdFrom",
  "createdTo",
];

export const USER_PARAMS = [...PAGING_PARAMS, ...USER_FILTERS];

/** The part of a user list's query that decides who matches. */
export function filtersOf(params: Params): Params {
  return pickParams(new URLSearchParams(params), USER_FILTERS);
}
