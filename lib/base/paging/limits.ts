/** Limits of a list's query, apart from its schema so that browsers need not load zod. */
export const MAX_SEARCH_LENGTH = 200;
