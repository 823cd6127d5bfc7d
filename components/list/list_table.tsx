import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { ItemOf, Page } from "@/lib/browser/paged_list.ts";
import type { ListPage } from "@/lib/browser/use_list_page.ts";
import { useRowWindow } from "@/lib/browser/use_row_window.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { ListFooter } from "./list_footer.tsx";

interface Props<P extends Page> {
  page: ListPage<P>;
  locale: Locale;
  label: string;
  class: string;
  /** The `th` elements. */
  head: ComponentChildren;
  /** A `tr` keyed by the item's id, with an `a.row-link` that opens it. */
  row(item: ItemOf<P>, ariaRowIndex: number): JSX.Element;
  /** The parameters that narrow the list. */
  filters: readonly string[];
  /** Shown when the list has no rows even without filters. */
  empty: JSX.Element;
}

/** The next page is asked for this many rows before the window reaches it. */
const READ_AHEAD = 5;

function openRow(event: MouseEvent): void {
  const target = event.target as Element;
  if (target.closest("a, button, label, input") || !getSelection()?.isCollapsed) return;
  const link = target.closest("tr")?.querySelector<HTMLAnchorElement>(".row-link");
  if (link && (event.ctrlKey || event.metaKey)) open(link.href);
  else link?.click();
}

function moveFocus(event: KeyboardEvent): void {
  if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
  const row = (event.target as Element).closest("tr");
  const next = event.key === "ArrowDown" ? row?.nextElementSibling : row?.previousElementSibling;
  event.preventDefault();
  const top = event.key === "ArrowUp" && !next ? document.querySelector("[type=search]") : null;
  (next?.querySelector(".row-link") as HTMLElement ?? top)?.focus();
}

/** A spacer for the rows outside the window. It is never server-rendered, so CSP allows its style. */
function spacer(key: string, height: number): JSX.Element | null {
  return height > 0
    ? <tr key={key} class="spacer" aria-hidden="true" style={{ height: `${height}px` }} />
    : null;
}

/** A table that loads as it scrolls and keeps only the rows near the screen in the document. */
export function ListTable<P extends Page>(
  { page, locale, label, class: name, head, row, filters, empty }: Props<P>,
): JSX.Element {
  const { list } = page;
  const body = useRef<HTMLTableSectionElement>(null);
  const { from, to, rowHeight } = useRowWindow(body);
  const slots = list.slots.value;
  const reply = list.page.value;

  useLayoutEffect(() => {
    if (rowHeight) list.need(from, to + READ_AHEAD);
  }, [from, to, rowHeight, slots, list.loading.value]);

  const rows = slots.slice(from, to).map(({ item }, offset) =>
    item
      ? row(item, from + offset + 2)
      : <tr key={from + offset} class="skeleton" aria-hidden="true" />
  );
  return (
    <>
      <table
        class={`table list-table ${name}`}
        aria-label={label}
        aria-rowcount={reply ? reply.total + 1 : -1}
        aria-busy={list.replacing.value}
      >
        <thead>
          <tr aria-rowindex={1}>{head}</tr>
        </thead>
        <tbody ref={body} onClick={openRow} onKeyDown={moveFocus}>
          {spacer("above", Math.min(from, slots.length) * (rowHeight ?? 0))}
          {rows}
          {spacer("below", (slots.length - to) * (rowHeight ?? 0))}
        </tbody>
      </table>
      <ListFooter {...{ page, locale, filters, empty }} />
    </>
  );
}
