import type { JSX } from "preact";
import { LinkButton } from "@/components/ui/button.tsx";
import { EmptyState } from "@/components/ui/empty_state.tsx";
import { FailureState } from "@/components/ui/failure_state.tsx";
import { SEARCH } from "@/components/ui/icons.ts";
import type { Page } from "@/lib/browser/paged_list.ts";
import { hrefOf } from "@/lib/browser/params.ts";
import type { ListPage } from "@/lib/browser/use_list_page.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { listMessages } from "@/lib/i18n/list.ts";
import type { Locale } from "@/lib/i18n/locale.ts";

interface Props<P extends Page> {
  page: ListPage<P>;
  locale: Locale;
  filters: readonly string[];
  empty: JSX.Element;
}

/** Below this many rows, no end-of-list message is shown. */
const LONG_LIST = 20;

/** What follows a list's rows. `data-list-state` names which of its states that is. */
export function ListFooter<P extends Page>(
  { page, locale, filters, empty }: Props<P>,
): JSX.Element {
  const t = listMessages[locale];
  const { list, path } = page;
  const params = list.shownParams.value;
  const failure = list.failure.value;
  const rowCount = list.slots.value.length;
  const cursor = list.nextCursor.value;

  if (failure) {
    const wayOut = <LinkButton href={path} aria-current="false">{t.firstPage}</LinkButton>;
    return (
      <div data-list-state="error" class={rowCount > 0 ? "list-trouble" : undefined}>
        <FailureState
          {...{ locale, failure, wayOut }}
          here={hrefOf(path, params)}
          onRetry={() => list.reload()}
        />
      </div>
    );
  }

  if (rowCount === 0 && cursor === null && !params.cursor) {
    if (!filters.some((name) => params[name])) return <div data-list-state="empty">{empty}</div>;
    const clear = page.link(Object.fromEntries(filters.map((name) => [name, ""])));
    const onClick = (event: MouseEvent): void => {
      clear.onClick(event);
      // The link goes away, so focus the search box, unless a tap would open a phone's keyboard.
      if (event.detail === 0) document.querySelector<HTMLElement>("[type=search]")?.focus();
    };
    return (
      <div data-list-state="no-match">
        <EmptyState
          icon={SEARCH}
          title={t.noMatch(params.search ?? "")}
          actions={
            <LinkButton aria-current="false" href={clear.href} onClick={onClick}>
              {t.clearFilters}
            </LinkButton>
          }
        >
          {t.noMatchAdvice}
        </EmptyState>
      </div>
    );
  }

  const state = list.loading.value ? "loading" : cursor === null ? "end" : "more";
  return (
    <div data-list-state={state} class="list-footer">
      {params.cursor && (
        <LinkButton aria-current="false" {...page.link({})}>{t.firstPage}</LinkButton>
      )}
      {cursor === null ? rowCount > LONG_LIST && t.end : (
        <>
          <span class="with-js cluster">
            <span class="spinner" />
            {commonMessages[locale].loading}
          </span>
          <LinkButton class="without-js" rel="next" href={hrefOf(path, { ...params, cursor })}>
            {t.nextPage}
          </LinkButton>
        </>
      )}
    </div>
  );
}
