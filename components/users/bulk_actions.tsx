import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { CLOSE } from "@/components/ui/icons.ts";
import { AppError } from "@/lib/base/errors.ts";
import { api } from "@/lib/browser/api.ts";
import type { BulkAction } from "@/lib/browser/bulk.ts";
import type { PagedList } from "@/lib/browser/paged_list.ts";
import { filtersOf, hrefOf, type Params } from "@/lib/browser/params.ts";
import { failureOf } from "@/lib/browser/request.ts";
import { clearSelection, selection } from "@/lib/browser/selection.ts";
import { toast } from "@/lib/browser/toast.ts";
import { bulkMessages } from "@/lib/i18n/bulk.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { explainWrite } from "@/lib/i18n/write_errors.ts";
import type { UserPage } from "@/lib/users/read/item.ts";
import type { Matches } from "@/lib/users/read/matches.ts";
import { BulkDialog } from "./bulk_dialog.tsx";

export interface BulkProps {
  locale: Locale;
  actions: readonly BulkAction[];
  list: PagedList<UserPage>;
  adminId: string;
}

function explainRefusal(locale: Locale, error: unknown): string {
  const t = bulkMessages[locale];
  if (error instanceof AppError && error.code === "too_many_matches") {
    return t.tooMany(formatNumber(locale, Number(error.details.limit)));
  }
  const failure = failureOf(error);
  if (failure.code === "identity_mirror_unavailable") return t.mirrorNotReady;
  return explainWrite(locale, failure);
}

/** The bar that floats over the list while rows are selected. */
export function BulkActions({ locale, actions, list, adminId }: BulkProps): JSX.Element {
  const t = bulkMessages[locale];
  const [action, setAction] = useState<BulkAction | null>(null);
  /** The query whose matches are selected, if they were not ticked one by one. */
  const [query, setQuery] = useState<Params | null>(null);
  const [counting, setCounting] = useState<AbortController | null>(null);
  const bar = useRef<HTMLDivElement>(null);
  const count = selection.value.size;
  const reply = list.page.value;

  // A new query empties the selection too.
  useEffect(() => {
    if (count > 0) return;
    counting?.abort();
    setQuery(null);
  }, [count]);

  // The bar goes away with the selection, and with it the button that had the focus.
  useEffect(() => {
    if (count > 0 || action || document.activeElement !== document.body) return;
    const selectAll = document.querySelector<HTMLElement>("thead [type=checkbox]");
    selectAll?.focus({ preventScroll: true });
    // Someone who used the mouse expects Space to scroll.
    if (!selectAll?.matches(":focus-visible")) selectAll?.blur();
  }, [count, action]);

  async function selectMatches(): Promise<void> {
    const [shown, request] = [list.shownParams.value, new AbortController()];
    setCounting(request);
    try {
      const path = hrefOf("/v1/admin/users/matches", filtersOf(shown));
      const { items } = await api<Matches>(path, { signal: request.signal });
      if (shown !== list.shownParams.value) return;
      selection.value = new Map(items.map((user) => [user.id, user]));
      setQuery(filtersOf(shown));
      // The button that had the focus goes away.
      bar.current?.focus();
    } catch (error) {
      if (!request.signal.aborted) toast(explainRefusal(locale, error), "danger");
    } finally {
      setCounting(null);
    }
  }

  return (
    <>
      {count > 0 && (
        <div
          ref={bar}
          tabindex={-1}
          class="action-bar popup cluster bulk-bar"
          role="group"
          aria-label={t.label}
        >
          <strong aria-live="polite">{t.selected(formatNumber(locale, count))}</strong>
          {!query && reply && reply.total > count && (
            <Button
              small
              variant="ghost"
              class="select-matches"
              busy={counting !== null}
              onClick={selectMatches}
            >
              {t.selectAll(reply.totalExact ? formatNumber(locale, reply.total) : null)}
            </Button>
          )}
          {actions.map((one) => (
            <Button
              key={one}
              small
              disabled={counting !== null}
              onClick={() => setAction(one)}
            >
              {t.actions[one]}
            </Button>
          ))}
          <Button
            small
            variant="ghost"
            icon={CLOSE}
            aria-label={t.clear}
            onClick={clearSelection}
          />
        </div>
      )}
      {action && (
        <BulkDialog
          {...{ locale, action, query, adminId }}
          onRan={() => list.reload()}
          onClosed={() => setAction(null)}
        />
      )}
    </>
  );
}
