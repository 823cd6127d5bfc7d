import type { JSX } from "preact";
import { Badge } from "@/components/ui/badge.tsx";
import type { HistoryItem } from "@/lib/audit/history/schemas.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { formatDateTime, formatNumber } from "@/lib/i18n/format.ts";
import { methodName } from "@/lib/i18n/help_desk.ts";
import { historyMessages } from "@/lib/i18n/history.ts";
import { actionMessages } from "@/lib/i18n/history_actions.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { roleMessages } from "@/lib/i18n/roles.ts";

interface Props {
  locale: Locale;
  item: HistoryItem;
}

const TONES = {
  success: "success",
  partial: "warning",
  denied: "warning",
  failure: "danger",
} as const;

const NOT_IN_PHRASES = ["code", "from", "mirrorStatus", "worksUserId"];

/** Field names come from identity schemas, so a key may be `constructor`. */
function label(names: Partial<Record<string, string>>, key: string): string {
  return Object.hasOwn(names, key) ? names[key]! : key;
}

export function actionName(locale: Locale, action: string): string {
  return label(actionMessages[locale], action);
}

export function personName(locale: Locale, id: string, name: string | null): string {
  const t = historyMessages[locale];
  return name || (t.actors[id] ?? (name === null ? t.deletedUser : t.unnamedUser)(id.slice(0, 8)));
}

const UNITS = [["day", 86_400], ["hour", 3600], ["minute", 60], ["second", 1]] as const;

/** In the largest unit that is exact. */
function formatLifetime(locale: Locale, seconds: number): string {
  const [unit, size] = UNITS.find(([, size]) => seconds % size === 0) ?? UNITS[3];
  return (seconds / size).toLocaleString(locale, { style: "unit", unit, unitDisplay: "long" });
}

/** The changed fields and the record's details, as short phrases. */
function phrasesOf({ locale, item: { target, fields, detail, tenantNames } }: Props): string[] {
  const t = historyMessages[locale];
  const { status, role, tenantId, formerTenantId, credentialType, expiresInSeconds, ...others } =
    detail;
  const tenant = (id: unknown): string =>
    id === undefined ? "—" : id === null ? t.otherTenant : label(tenantNames, String(id));
  const changes: Record<string, string> = {};
  if (status) changes.status = label(commonMessages[locale].status, String(status));
  if (!role && (tenantId !== undefined || formerTenantId !== undefined)) {
    changes.tenantSlug = `${tenant(formerTenantId)} → ${tenant(tenantId)}`;
  }
  // Without a target, the fields are an export's columns.
  const named = target === null ? [] : fields.filter((field) => !Object.hasOwn(changes, field));
  return [
    ...Object.entries(changes).map(([field, value]) => `${t.fields[field]}: ${value}`),
    named.map((field) => label(t.fields, field)).join(", "),
    role
      ? `${label(roleMessages[locale], String(role))}: ${
        tenantId === undefined ? t.allTenants : tenant(tenantId)
      }`
      : "",
    credentialType ? methodName(locale, String(credentialType)) : "",
    expiresInSeconds ? t.validFor(formatLifetime(locale, Number(expiresInSeconds))) : "",
    ...Object.entries(others).filter(([key]) => !NOT_IN_PHRASES.includes(key)).map(([key, value]) =>
      typeof value === "string"
        ? value
        : value
        ? `${label(t.counts, key)} ${formatNumber(locale, Number(value))}`
        : ""
    ),
  ].filter(Boolean);
}

export function RecordDetails(props: Props): JSX.Element {
  const { code } = props.item.detail;
  return (
    <span class="history-details">
      {phrasesOf(props).join(" · ")} {code && <code lang="en">{code}</code>}
    </span>
  );
}

export function OutcomeBadge({ locale, item: { outcome } }: Props): JSX.Element {
  return <Badge dot tone={TONES[outcome]}>{historyMessages[locale].outcomes[outcome]}</Badge>;
}

export function RecordTime({ locale, item: { time } }: Props): JSX.Element {
  return <time dateTime={time} title={time}>{formatDateTime(locale, time)}</time>;
}
