import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { Highlighted } from "@/components/list/highlighted.tsx";
import { Avatar } from "@/components/ui/avatar.tsx";
import { Icon } from "@/components/ui/icon.tsx";
import { LOCK, MAIL, STRIKE } from "@/components/ui/icons.ts";
import { formatDate } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { usersMessages } from "@/lib/i18n/users.ts";
import { labelOf } from "@/lib/users/model/summary.ts";
import type { ListItem, UserItem } from "@/lib/users/read/item.ts";
import { highlight } from "@/lib/users/search/highlight.ts";
import type { Term } from "@/lib/users/search/match.ts";
import { StatusBadge } from "./status_badge.tsx";

/** The columns that not every directory has. The first column always shows the user's label. */
export interface OptionalColumns {
  email: boolean;
  phone: boolean;
  tenant: boolean;
}

interface Props {
  user: ListItem;
  index: number;
  locale: Locale;
  terms: readonly Term[];
  columns: OptionalColumns;
  selected: boolean;
  /** Null if rows cannot be selected. */
  onToggle: ((user: UserItem, extend: boolean) => void) | null;
}

/** The line under a name: other identifiers and metadata, those that match the search first. */
function details(user: UserItem, terms: readonly Term[]): string {
  const { id, email, phone, identifiers, metadata } = user;
  if (terms.some(({ text }) => text === id)) return id;
  const shown = [labelOf(user), email, phone];
  const values = [...identifiers.filter((one) => !shown.includes(one)), ...Object.values(metadata)];
  const found = values.filter((value) =>
    highlight(value, terms, "text").some((run) => run.matched)
  );
  return [...new Set([...found, ...values])].slice(0, Math.max(2, found.length)).join(" · ");
}

/** An icon that is struck through if the user lacks the thing. Nothing while that is unknown. */
function Fact(
  { has, icon, labels }: {
    has: boolean | null;
    icon: string;
    labels: Record<`${boolean}`, string>;
  },
): JSX.Element | null {
  if (has === null) return null;
  const label = labels[`${has}`];
  return (
    <span class={has ? undefined : "lacking"} role="img" aria-label={label} title={label}>
      <Icon path={has ? icon : icon + STRIKE} />
    </span>
  );
}

function Row(
  { user, index, locale, terms, columns, selected, onToggle }: Props,
): JSX.Element {
  const t = usersMessages[locale];
  const [tenant, ...otherTenants] = user.tenants;
  const label = labelOf(user);
  return (
    <tr data-user-id={user.id} aria-rowindex={index} class={selected ? "selected" : undefined}>
      <td class="col-select">
        {onToggle && (
          <label class="with-js">
            <input
              type="checkbox"
              aria-label={t.select(label)}
              checked={selected}
              onClick={(event) => onToggle(user, event.shiftKey)}
            />
          </label>
        )}
      </td>
      <td class="col-name">
        <div class="identity">
          <Avatar id={user.id} name={label} />
          <div>
            <a class="row-link" href={`/admin/users/${user.id}`}>
              <Highlighted text={label} terms={terms} kind={user.name.trim() ? "name" : "text"} />
            </a>
            <small>
              <Highlighted text={details(user, terms)} terms={terms} />
            </small>
          </div>
        </div>
      </td>
      {columns.email && (
        <td class="col-email" title={user.email}>
          <Highlighted text={user.email} terms={terms} />
        </td>
      )}
      {columns.phone && (
        <td class="col-phone">
          <Highlighted text={user.formattedPhone ?? ""} terms={terms} kind="phone" />
        </td>
      )}
      {columns.tenant && (
        <td
          class="col-tenant"
          title={user.tenants.map(({ name }) => name).join(", ")}
        >
          <div class="with-count">
            <span>{tenant?.name}</span>
            {otherTenants.length > 0 && <span class="count">{`+${otherTenants.length}`}</span>}
          </div>
        </td>
      )}
      <td class="col-status">
        <StatusBadge status={user.status} locale={locale} />
      </td>
      <td class="col-security">
        {(user.email || user.phone) && <Fact has={user.verified} icon={MAIL} labels={t.verified} />}
        <Fact has={user.secondFactor} icon={LOCK} labels={t.secondFactor} />
      </td>
      <td class="col-createdAt">
        <time dateTime={user.createdAt}>{formatDate(locale, user.createdAt)}</time>
      </td>
    </tr>
  );
}

/** Memoised: a scroll or a keystroke redraws the table, but changes few of its rows. */
export function UserRow(props: Props): JSX.Element {
  return useMemo(() => <Row {...props} />, [
    props.user,
    props.index,
    props.terms,
    props.columns,
    props.selected,
  ]);
}
