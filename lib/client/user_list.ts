/** The user list as other islands on its page see it. Only the browser writes these signals. */
import { computed, signal } from "@preact/signals";
import type { UserPage } from "@/lib/users/item.ts";
import type { PagedList } from "./paged_list.ts";
import { queryString } from "./params.ts";

/** Null on the server, and until the list's island has started. */
export const userList = signal<PagedList<UserPage> | null>(null);

/** The search, filters and sort as a query string without `?`, cursor or limit. */
export const listQuery = computed(() => {
  const params = userList.value?.params.value;
  return params ? queryString({ ...params, cursor: "", limit: "" }) : null;
});

/** Fetches the rows again, keeping the query, scroll position and selection. */
export function reload(): void {
  userList.peek()?.reload();
}
