import type { ComponentChildren, JSX } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { Icon } from "@/components/ui/icon.tsx";
import { ALERT, SEARCH } from "@/components/ui/icons.ts";
import { MAX_SEARCH_LENGTH } from "@/lib/base/paging/limits.ts";
import { mirrorReport } from "@/lib/browser/mirror.ts";
import type { Page } from "@/lib/browser/paged_list.ts";
import type { ListPage } from "@/lib/browser/use_list_page.ts";
import { listMessages } from "@/lib/i18n/list.ts";
import type { Locale } from "@/lib/i18n/locale.ts";

interface Props<P extends Page> {
  page: ListPage<P>;
  locale: Locale;
  label: string;
  placeholder: string;
  /** Filters and totals. */
  children?: ComponentChildren;
}

const TAKES_TEXT = "input:not([type=checkbox]), textarea, select, dialog, [contenteditable]";

/** An icon for a mirror that is not ready. It stays in view when the mirror's banner scrolls away. */
function MirrorWarning({ locale }: { locale: Locale }): JSX.Element | null {
  const status = mirrorReport.value?.mirrorStatus ?? "ready";
  if (status === "ready") return null;
  return (
    <span class="doubt" title={listMessages[locale].doubt}>
      <Icon path={ALERT} />
    </span>
  );
}

/** A list's toolbar: a plain GET form that, with JavaScript, searches on every keystroke. */
export function SearchForm<P extends Page>(
  { page, locale, label, placeholder, children }: Props<P>,
): JSX.Element {
  const { search = "", cursor: _, ...kept } = page.list.params.value;
  const box = useRef<HTMLInputElement>(null);
  const rendered = useRef(search).current;
  const typed = useRef(search);

  function onInput(): void {
    typed.current = box.current!.value.trim();
    if (typed.current !== page.list.params.value.search) page.change({ search: typed.current });
  }

  // Setting the value breaks IME composition, so it is set only when the query changes elsewhere.
  useLayoutEffect(() => {
    if (page.list.params.value.search !== typed.current) {
      box.current!.value = typed.current = search;
    }
  }, [search]);

  useEffect(() => {
    if (box.current!.value !== rendered) onInput();
    function focusOnSlash(event: KeyboardEvent): void {
      if (event.key !== "/" || event.ctrlKey || event.metaKey) return;
      if ((event.target as Element).closest(TAKES_TEXT)) return;
      event.preventDefault();
      box.current!.focus();
      box.current!.select();
    }
    addEventListener("keydown", focusOnSlash);
    return () => removeEventListener("keydown", focusOnSlash);
  }, []);

  function enterRows(event: KeyboardEvent): void {
    if (event.key !== "ArrowDown" || event.isComposing) return;
    event.preventDefault();
    document.querySelector<HTMLElement>(".row-link")?.focus();
  }

  return (
    <form
      class="toolbar"
      role="search"
      action={page.path}
      onSubmit={(event) => event.preventDefault()}
    >
      <div class="search-box">
        <Icon path={SEARCH} />
        <input
          ref={box}
          class="input"
          type="search"
          name="search"
          aria-label={label}
          aria-keyshortcuts="/"
          placeholder={placeholder}
          defaultValue={rendered}
          maxLength={MAX_SEARCH_LENGTH}
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          onInput={onInput}
          onKeyDown={enterRows}
        />
        <kbd class="with-js" aria-hidden="true">/</kbd>
      </div>
      <Button type="submit" class="without-js">{listMessages[locale].search}</Button>
      {children}
      <MirrorWarning locale={locale} />
      {Object.entries(kept).map(([name, value]) =>
        value && <input key={name} type="hidden" name={name} value={value} />
      )}
    </form>
  );
}
