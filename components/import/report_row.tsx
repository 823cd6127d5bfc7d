import type { JSX } from "preact";
import { Badge, type Tone } from "@/components/ui/badge.tsx";
import { commonMessages } from "@/lib/i18n/common.ts";
import { explainStatus } from "@/lib/i18n/errors.ts";
import { columnLabel, importMessages } from "@/lib/i18n/import.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { RowError, RowReport } from "@/lib/users/import_export/import_report.ts";
import { isStatus } from "@/lib/users/model/summary.ts";

export const ACTION_TONES: Record<RowReport["action"], Tone> = {
  create: "success",
  update: "info",
  unchanged: "neutral",
  error: "danger",
};

/** Error codes for which the server's message is more specific than the translation. */
const DETAILED =
  /^(invalid_(field|password_hash)|repeated_row|partial_write|formula_without_value|not_carried_over|.*tenant(_not_found)?)$/;

interface Props {
  locale: Locale;
  row: RowReport;
  dryRun: boolean;
}

function Problem({ locale, error }: { locale: Locale; error: RowError }): JSX.Element {
  const known = importMessages[locale].problems[error.code];
  const fallback = explainStatus(locale, error.code.endsWith("_unavailable") ? 503 : 500)[0];
  return (
    <div>
      <dt>{error.field && columnLabel(locale, error.field)}</dt>
      <dd>
        {known ?? fallback}
        {(!known || DETAILED.test(error.code)) && (
          <small class="muted" lang="en">{error.message.replace(`${error.field}: `, "")}</small>
        )}
      </dd>
    </div>
  );
}

function Changes({ locale, row: { action, changes = [] } }: Omit<Props, "dryRun">): JSX.Element {
  const shown = (field: string, text: string): string =>
    field === "status" && isStatus(text)
      ? commonMessages[locale].status[text]
      : /^(password_hash|\w+Verified)$/.test(field)
      ? importMessages[locale].carriedOver
      : text;
  const listed = changes.filter(({ field }) =>
    action === "update" || !/^(email|name)$/.test(field)
  );
  return (
    <dl class={`changes changes-${action}`}>
      {listed.map(({ field, from, to }) => (
        <div key={field}>
          <dt>{columnLabel(locale, field)}</dt>
          <dd>
            {from && <del>{shown(field, from)}</del>}
            {to && <ins>{shown(field, to)}</ins>}
            {!to && field !== "joinedTenants" && <em>{importMessages[locale].cleared}</em>}
          </dd>
        </div>
      ))}
    </dl>
  );
}

export function ReportRow({ locale, row, dryRun }: Props): JSX.Element {
  const t = importMessages[locale];
  const { line, action, user, error, warnings } = row;
  const [loginId] = Array.isArray(user.loginIds) ? user.loginIds : [];
  const title = user.name || user.email || loginId || user.id || "—";
  return (
    <tr data-line={line} data-action={action}>
      <td class="muted number">{line}</td>
      <td>
        <div class="identity">
          <div>
            {user.id && !dryRun
              ? <a href={`/admin/users/${user.id}`} target="_blank" rel="noopener">{title}</a>
              : <span>{title}</span>}
            {user.name && <small>{user.email}</small>}
          </div>
        </div>
      </td>
      <td>
        <Badge tone={ACTION_TONES[action]} dot>{(dryRun ? t.planned : t.done)[action]}</Badge>
      </td>
      <td>
        {error
          ? (
            <dl class="changes">
              <Problem {...{ locale, error }} />
            </dl>
          )
          : !!row.changes?.length && <Changes {...{ locale, row }} />}
        {warnings.length > 0 && (
          <dl class="changes changes-warnings tone-warning">
            {warnings.map((error) => <Problem key={error.message} {...{ locale, error }} />)}
          </dl>
        )}
      </td>
    </tr>
  );
}
