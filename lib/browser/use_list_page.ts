import { effect, untracked } from "@preact/signals";
import { useLayoutEffect, useMemo } from "preact/hooks";
import { withBasePath } from "@/lib/base/base_path.ts";
import type { MirrorReport } from "@/lib/mirror/report.ts";
import { placeToResume, savePlace } from "./list_place.ts";
import { acceptReport, onMirrorReady } from "./mirror.ts";
import { type ListStart, type Page, PagedList } from "./paged_list.ts";
import { hrefOf, type Params, pickParams } from "./params.ts";

export interface LinkProps {
  href: string;
  onClick(event: MouseEvent): void;
}

/** A list that is a page's main content, with its query in the page's URL. */
export interface ListPage<P extends Page> {
  list: PagedList<P>;
  path: string;
  /** Changes some parameters and drops the cursor. Typing adds no history entry; the rest do. */
  change(changes: Params): void;
  /** Makes a link that works without JavaScript and calls `change` with it. */
  link(changes: Params): LinkProps;
}

/** False for a click that asks the browser for a new tab, window or download. */
function isPlainClick({ button, altKey, ctrlKey, metaKey, shiftKey }: MouseEvent): boolean {
  return button === 0 && !(altKey || ctrlKey || metaKey || shiftKey);
}

function createListPage<P extends Page>(path: string, start: ListStart<P>): ListPage<P> {
  const list = new PagedList(`/v1${path}`, start);
  const changed = (changes: Params): Params => ({ ...list.params.value, cursor: "", ...changes });

  function change(changes: Params): void {
    const before = list.params.value;
    list.setParams(changed(changes));
    if (list.params.value === before) return;
    const isTyping = Object.keys(changes).join() === "search";
    const url = withBasePath(hrefOf(path, list.params.value));
    history[isTyping ? "replaceState" : "pushState"](null, "", url);
  }

  const link = (changes: Params): LinkProps => ({
    href: hrefOf(path, changed(changes)),
    onClick(event): void {
      if (!isPlainClick(event)) return;
      event.preventDefault();
      change(changes);
    },
  });
  return { list, path, change, link };
}

function attach<P extends Page & MirrorReport>({ list, path }: ListPage<P>): () => void {
  const href = (): string => hrefOf(path, list.shownParams.value);
  const place = placeToResume(path, href());
  history.scrollRestoration = "manual";
  if (place) {
    list.restore(place.marks);
    // By the next frame the table has grown to its old height.
    requestAnimationFrame(() => scrollTo(0, place.scrollY));
  }

  const listeners = new AbortController();
  addEventListener("popstate", () => {
    const names = Object.keys(list.params.value);
    list.setParams(pickParams(new URLSearchParams(location.search), names));
  }, listeners);
  addEventListener("pagehide", () => {
    const marks = list.chunks.value.map(({ cursor, size }) => ({ cursor, size }));
    savePlace(path, { href: href(), marks, scrollY });
  }, listeners);
  addEventListener("pageshow", ({ persisted }) => persisted && list.reload(), listeners);

  let shown = list.shownParams.value;
  const stops = [
    onMirrorReady(() => list.reload()),
    effect(() => {
      const page = list.page.value;
      if (page) untracked(() => acceptReport(page));
    }),
    effect(() => {
      if (shown !== list.shownParams.value) scrollTo(0, 0);
      shown = list.shownParams.value;
    }),
    () => listeners.abort(),
  ];
  return () => stops.forEach((stop) => stop());
}

/** The list of the page at `path`, read from `/v1` + `path`. `start.params` names every parameter. */
export function useListPage<P extends Page & MirrorReport>(
  path: string,
  start: ListStart<P>,
): ListPage<P> {
  const page = useMemo(() => createListPage(path, start), []);
  useLayoutEffect(() => attach(page), []);
  return page;
}
