import { signal } from "@preact/signals";

/**
 * The user list's search, filters and sort, as a query string without `?`, for the other islands on
 * its page. Null on the server, and until the list's island has started.
 */
export const listQuery = signal<string | null>(null);
