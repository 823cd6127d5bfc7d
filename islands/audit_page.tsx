import type { JSX } from "preact";
import { AuditFilters } from "@/components/history/audit_filters.tsx";
import { FailureNotice, GapNotice, type HistoryFailure } from "@/components/history/notices.tsx";
import {
  actionName,
  OutcomeBadge,
  personName,
  RecordDetails,
  RecordTime,
} from "@/components/history/record_parts.tsx";
import { LinkButton } from "@/components/ui/button.tsx";
import { EmptyState } from "@/components/ui/empty_state.tsx";
import { DOWNLOAD, HISTORY } from "@/components/ui/icons.ts";
import { PageHeader } from "@/components/ui/page_header.tsx";
import type { HistoryItem, HistoryPage } from "@/lib/audit/history/schemas.ts";
import { hrefOf, type Params, queryString } from "@/lib/browser/params.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { historyMessages } from "@/lib/i18n/history.ts";
import { listMessages } from "@/lib/i18n/list.ts";
import type { Locale } from "@/lib/i18n/locale.ts";

interface Props {
  locale: Locale;
  filters: Params;
  isFirstPage: boolean;
  page: HistoryPage | null;
  failure: HistoryFailure | null;
}

const PATH = "/admin/audit";
const COLUMNS = ["time", "actor", "action", "target", "details", "outcome"] as const;

function Row(
  { locale, filters, item }: Pick<Props, "locale" | "filters"> & { item: HistoryItem },
): JSX.Element {
  const { actor, target, targetName, tenantId, tenantNames } = item;
  const actorName = personName(locale, actor, item.actorName);
  const user = target && personName(locale, target, targetName);
  return (
    <tr data-record-id={item.id}>
      <td class="audit-time">
        <RecordTime {...{ locale, item }} />
      </td>
      <td class="audit-actor">
        <a
          href={hrefOf(PATH, { ...filters, actor })}
          title={historyMessages[locale].onlyBy(actorName)}
          aria-current="false"
        >
          {actorName}
        </a>
      </td>
      <th scope="row">{actionName(locale, item.action)}</th>
      <td class="audit-target">
        {targetName === null
          ? <span class="muted" title={target ?? undefined}>{user}</span>
          : <a href={`/admin/users/${target}`}>{user}</a>}
        {target && tenantId && <small class="muted">{tenantNames[tenantId]}</small>}
      </td>
      <td class="audit-details">
        <RecordDetails {...{ locale, item }} />
      </td>
      <td class="audit-outcome">
        <OutcomeBadge {...{ locale, item }} />
      </td>
    </tr>
  );
}

function Records({ locale, filters, page }: Props & { page: HistoryPage }): JSX.Element {
  const t = historyMessages[locale];
  if (page.items.length === 0) {
    const isUnfiltered = queryString(filters) === "" && !page.nextCursor;
    return (
      <EmptyState icon={HISTORY} title={isUnfiltered ? t.empty : listMessages[locale].noMatch("")}>
        {isUnfiltered ? t.emptyAdvice : page.nextCursor ? t.noneOnPage : t.noMatchAdvice}
      </EmptyState>
    );
  }
  return (
    <table class="table audit-table" aria-label={t.title}>
      <thead>
        <tr>{COLUMNS.map((name) => <th key={name} scope="col">{t[name]}</th>)}</tr>
      </thead>
      <tbody>
        {page.items.map((item) => <Row key={item.id} {...{ locale, filters, item }} />)}
      </tbody>
    </table>
  );
}

/** An island so that its times are in the browser's time zone. It works without JavaScript too. */
export default function AuditPage(props: Props): JSX.Element {
  const { locale, filters, isFirstPage, page, failure } = props;
  const [t, list] = [historyMessages[locale], listMessages[locale]];
  const link = (label: string, more = {}): JSX.Element => (
    <LinkButton href={hrefOf(PATH, { ...filters, ...more })} aria-current="false">
      {label}
    </LinkButton>
  );
  return (
    <div>
      <PageHeader title={t.title} description={t.description}>
        {page && (
          <LinkButton href={hrefOf("/v1/admin/audit/export", filters)} icon={DOWNLOAD}>
            {t.export}
          </LinkButton>
        )}
      </PageHeader>
      <div class="stack">
        {failure?.code !== "history_disabled" && <AuditFilters {...{ locale, filters }} />}
        {failure && (
          <FailureNotice {...{ locale, failure }} retry={link(commonMessages[locale].retry)} />
        )}
        {page && <GapNotice {...{ locale, page }} />}
        {page && (
          <div class="card audit-records">
            <Records {...props} page={page} />
          </div>
        )}
        <div class="cluster">
          {!isFirstPage && link(list.firstPage)}
          {page?.nextCursor && link(list.nextPage, { cursor: page.nextCursor })}
        </div>
      </div>
    </div>
  );
}
