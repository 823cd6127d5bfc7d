import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { TenantPicker } from "@/components/tenants/tenant_picker.tsx";
import { Button } from "@/components/ui/button.tsx";
import { Dialog } from "@/components/ui/dialog.tsx";
import { Notice } from "@/components/ui/notice.tsx";
import { type BulkAction, bulkSteps, wasSkipped } from "@/lib/browser/bulk.ts";
import type { Params } from "@/lib/browser/params.ts";
import { selection, setSelected } from "@/lib/browser/selection.ts";
import { bulkMessages } from "@/lib/i18n/bulk.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { TenantRef } from "@/lib/tenants/directory/tree.ts";
import type { Status } from "@/lib/users/model/summary.ts";
import type { Match } from "@/lib/users/read/matches.ts";
import type { BulkRequest } from "@/lib/users/write/bulk.ts";
import { BulkResults, type BulkRun } from "./bulk_results.tsx";
import { StatusChoice } from "./status_choice.tsx";

interface Props {
  locale: Locale;
  action: BulkAction;
  /** The query whose matches were selected; null for rows that were ticked. */
  query: Params | null;
  adminId: string;
  /** A run has ended, so the list's rows may be out of date. */
  onRan(): void;
  onClosed(): void;
}

/** Asks for an action's details, runs it, and shows how it went. Users who failed stay selected. */
export function BulkDialog(props: Props): JSX.Element {
  const { locale, action, query, adminId, onRan, onClosed } = props;
  const t = { ...commonMessages[locale], ...bulkMessages[locale] };
  const [users] = useState<ReadonlyMap<string, Match>>(selection.peek());
  const [open, setOpen] = useState(true);
  const [status, setStatus] = useState<Status | null>(null);
  const [tenant, setTenant] = useState<TenantRef | null>(null);
  const [run, setRun] = useState<BulkRun | null>(null);
  const isStopped = useRef(false);
  // The dialog must close before it is removed, or the focus would not return.
  useEffect(() => open ? undefined : onClosed(), [open]);

  // The admin comes last, because the end of their own session would fail every later request.
  const ids = [...users.keys()].sort((a, b) => Number(a === adminId) - Number(b === adminId));
  const targets = { ids, ifMatches: query ?? undefined };
  const request: BulkRequest | null = action === "status"
    ? status && { action, status }
    : action === "tenant"
    ? tenant && { action, tenantSlug: tenant.slug }
    : { action };

  async function start(request: BulkRequest): Promise<void> {
    let state: BulkRun = { results: [], searchable: true, isRunning: true };
    setRun(state);
    for await (const { results, searchable } of bulkSteps({ ...request, ...targets })) {
      state = {
        ...state,
        results: [...state.results, ...results],
        searchable: state.searchable && searchable,
      };
      setRun(state);
      if (isStopped.current) break;
    }
    setRun({ ...state, isRunning: false });
    const settled = state.results.filter((result) => !result.error || wasSkipped(result));
    setSelected(settled.map(({ id }) => users.get(id)!), false);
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
      {!run && query && (
        <Notice title={t.counted(formatNumber(locale, ids.length), query.search ?? "")}>
          {t.countedAdvice}
        </Notice>
      )}
      {!run && action === "status" && (
        <StatusChoice locale={locale} value={status} onChange={setStatus} />
      )}
      {!run && action === "tenant" && (
        <>
          <p class="muted">{t.tenantAdvice}</p>
          <TenantPicker
            locale={locale}
            needs="admin"
            label={tenant?.name ?? t.chooseTenant}
            onPick={setTenant}
          />
        </>
      )}
      {!run && action === "end_sessions" && <p class="muted">{t.sessionsAdvice}</p>}
      {!run && action === "end_sessions" && users.has(adminId) && (
        <Notice tone="warning">{t.ownSessions}</Notice>
      )}
    </Dialog>
  );
}
