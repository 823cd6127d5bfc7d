import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { filtersOf, hrefOf, type Params, queryString } from "@/lib/browser/params.ts";
import { failureOf, plainApi } from "@/lib/browser/request.ts";
import type { ListPage } from "@/lib/browser/use_list_page.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { UserPage } from "@/lib/users/read/item.ts";
import { type Counts, FilterBar, type FilterCounts } from "./filter_bar.tsx";

/** Counts cost more than rows, so they are not asked for between keystrokes. */
const TYPING_PAUSE_MS = 250;

/** The filter bar in the browser. It asks for counts only once the rows have arrived. */
export function LiveFilterBar(
  { page, locale }: { page: ListPage<UserPage>; locale: Locale },
): JSX.Element {
  const { list } = page;
  const [open, setOpen] = useState(false);
  const [counts, setCounts] = useState<FilterCounts & { query?: string }>({});
  const filters = filtersOf(list.shownParams.value);
  const query = queryString(filters);
  const isReplacing = list.replacing.value;
  // These are read again after a bulk action, and when the mirror turns ready.
  const firstRows = list.chunks.value[0]?.items;

  useEffect(() => {
    if (isReplacing) return;
    const request = new AbortController();
    const { signal } = request;
    const count = (params: Params): Promise<Counts> =>
      plainApi(hrefOf("/v1/admin/users", { ...params, facets: "true", limit: "1" }), { signal });

    async function load(): Promise<void> {
      const isReload = counts.query === query;
      const next: FilterCounts = { everyone: counts.everyone };
      try {
        if (!query || !next.everyone || isReload) next.everyone = await count({});
        next.current = query ? await count(filters) : next.everyone;
      } catch (error) {
        next.failure = failureOf(error);
      }
      if (!signal.aborted) setCounts({ ...next, query });
    }
    const timer = setTimeout(load, counts.query === undefined ? 0 : TYPING_PAUSE_MS);
    return () => {
      clearTimeout(timer);
      request.abort();
    };
  }, [query, isReplacing, firstRows]);

  const isLoading = isReplacing || counts.query !== query;
  const live = { page, isLoading, onToggle: () => setOpen(!open) };
  return <FilterBar {...{ ...counts, locale, open, live }} params={list.params.value} />;
}
