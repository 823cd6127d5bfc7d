import { type ComponentChildren, createContext, type JSX } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import type { ListPage } from "@/lib/browser/use_list_page.ts";
import { useLazy } from "@/lib/browser/use_lazy.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { UserPage } from "@/lib/users/read/item.ts";

/** The bar for a browser without JavaScript. The route provides it, so the island does not bundle it. */
export const PlainFilterBar = createContext<ComponentChildren>(null);

/** Keeps the filter bar's place, and loads it after the page has hydrated. */
export function FilterSlot(props: { page: ListPage<UserPage>; locale: Locale }): JSX.Element {
  const plain = useContext(PlainFilterBar);
  const [isHydrated, setHydrated] = useState(false);
  useEffect(() => setHydrated(true), []);
  const lazy = useLazy(isHydrated, () => import("./live_filter_bar.tsx"));
  return <div class="filter-bar">{lazy ? <lazy.LiveFilterBar {...props} /> : plain}</div>;
}
