import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { TenantPicker } from "@/components/tenants/tenant_picker.tsx";
import { Button } from "@/components/ui/button.tsx";
import { Dialog } from "@/components/ui/dialog.tsx";
import { type BulkAction, bulkSteps } from "@/lib/browser/bulk.ts";
import { bulkMessages } from "@/lib/i18n/bulk.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { TenantRef } from "@/lib/tenants/directory/tree.ts";
import type { Status } from "@/lib/users/model/summary.ts";
import type { UserItem } from "@/lib/users/read/item.ts";
import type { BulkRequest } from "@/lib/users/write/bulk.ts";
import { BulkResults, type BulkRun } from "./bulk_results.tsx";
import { StatusChoice } from "./status_choice.tsx";

export interface BulkTarget {
  locale: Locale;
  selected: ReadonlyMap<string, UserItem>;
  onDeselect(users: UserItem[]): void;
  /** A run has ended, so the list's rows may be out of date. */
  onRan(): void;
}

interface Props extends BulkTarget {
  action: BulkAction;
  onClosed(): void;
}

/** Asks for an action's details, runs it, and shows how it went. Users who failed stay selected. */
export function BulkDialog(props: Props): JSX.Element {
  const { locale, action, onDeselect, onRan, onClosed } = props;
  const t = { ...commonMessages[locale], ...bulkMessages[locale] };
  const [users] = useState(props.selected);
  const [open, setOpen] = useState(true);
  const [status, setStatus] = useState<Status | null>(null);
  const [tenant, setTenant] = useState<TenantRef | null>(null);
  const [run, setRun] = useState<BulkRun | null>(null);
  const isStopped = useRef(false);
  // The dialog must close before it is removed, or the focus would not return.
  useEffect(() => open ? undefined : onClosed(), [open]);

  const ids = [...users.keys()];
  const request: BulkRequest | null = action === "status"
    ? status && { ids, action, status }
    : action === "tenant"
    ? tenant && { ids, action, tenantSlug: tenant.slug }
    : { ids, action };

  async function start(request: BulkRequest): Promise<void> {
    let state: BulkRun = { results: [], searchable: true, isRunning: true };
    setRun(state);
    for await (const { results, searchable } of bulkSteps(request)) {
      state = {
        ...state,
        results: [...state.results, ...results],
        searchable: state.searchable && searchable,
      };
      setRun(state);
      if (isStopped.current) break;
    }
    setRun({ ...state, isRunning: false });
    onDeselect(state.results.filter(({ error }) => !error).map(({ id }) => users.get(id)!));
    onRan();
  }

  function leave(): void {
    if (run?.isRunning) isStopped.current = true;
    else setOpen(false);
  }

  const actions = (
    <>
      <Button onClick={leave}>{!run ? t.cancel : run.isRunning ? t.stop : t.close}</Button>
      {!run && (
        <Button
          variant="primary"
          disabled={!request}
          onClick={({ currentTarget }) => {
            (currentTarget.previousElementSibling as HTMLElement).focus();
            start(request!);
          }}
        >
          {t.apply(formatNumber(locale, ids.length))}
        </Button>
      )}
    </>
  );
  return (
    <Dialog {...{ open, actions }} title={t.actions[action]} onClose={leave}>
      {run && <BulkResults {...{ locale, users, run }} />}
      {!run && action === "status" && (
        <StatusChoice locale={locale} value={status} onChange={setStatus} />
      )}
      {!run && action === "tenant" && (
        <>
          <p class="muted">{t.tenantAdvice}</p>
          <TenantPicker locale={locale} label={tenant?.name ?? t.chooseTenant} onPick={setTenant} />
        </>
      )}
      {!run && action === "end_sessions" && <p class="muted">{t.sessionsAdvice}</p>}
    </Dialog>
  );
}
