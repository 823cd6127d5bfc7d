import type { JSX } from "preact";
import { Icon } from "@/components/ui/icon.tsx";
import { ARROW_DOWN } from "@/components/ui/icons.ts";
import type { Direction } from "@/lib/base/paging/order.ts";
import type { Page } from "@/lib/browser/paged_list.ts";
import type { ListPage } from "@/lib/browser/use_list_page.ts";

interface Props<P extends Page> {
  page: ListPage<P>;
  sort: string;
  label: string;
  /** Whether the API sorts by this column when the query names none. */
  isDefault?: boolean;
  /** The API's default direction for this column. */
  natural?: Direction;
}

/** A column heading that sorts by its column, and reverses the order if it already does. */
export function SortHeader<P extends Page>(
  { page, sort, label, isDefault = false, natural = "asc" }: Props<P>,
): JSX.Element {
  const params = page.list.params.value;
  const isActive = params.sort ? params.sort === sort : isDefault;
  const direction = isActive && params.direction || natural;
  const reverse = natural === "asc" ? "desc" : "asc";
  const link = page.link({
    sort: isDefault ? "" : sort,
    direction: isActive && direction === natural ? reverse : "",
  });
  const order = direction === "asc" ? "ascending" : "descending";
  return (
    <th scope="col" class={`col-${sort}`} aria-sort={isActive ? order : undefined}>
      <a class={`sort sort-${direction}`} aria-current="false" {...link}>
        {label}
        <Icon path={ARROW_DOWN} />
      </a>
    </th>
  );
}
