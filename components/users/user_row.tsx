import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { Highlighted } from "@/components/list/highlighted.tsx";
import { Avatar } from "@/components/ui/avatar.tsx";
import { formatDate } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { usersMessages } from "@/lib/i18n/users.ts";
import type { UserItem } from "@/lib/users/read/item.ts";
import { highlight } from "@/lib/users/search/highlight.ts";
import type { Term } from "@/lib/users/search/match.ts";
import { StatusBadge } from "./status_badge.tsx";

interface Props {
  user: UserItem;
  index: number;
  locale: Locale;
  terms: readonly Term[];
  showTenant: boolean;
  selected: boolean;
  /** Null if rows cannot be selected. */
  onToggle: ((user: UserItem, extend: boolean) => void) | null;
}

/** The line under a name: login IDs and metadata, those that match the search first. */
function details({ id, loginIds, metadata }: UserItem, terms: readonly Term[]): string {
  if (terms.some(({ text }) => text === id)) return id;
  const values = [...loginIds, ...Object.values(metadata)];
  const found = values.filter((value) =>
    highlight(value, terms, "text").some((run) => run.matched)
  );
  return [...new Set([...found, ...values])].slice(0, Math.max(2, found.length)).join(" · ");
}

function Row(
  { user, index, locale, terms, showTenant, selected, onToggle }: Props,
): JSX.Element {
  const t = usersMessages[locale];
  const [tenant, ...otherTenants] = user.tenants;
  const name = user.name.trim();
  return (
    <tr data-user-id={user.id} aria-rowindex={index} class={selected ? "selected" : undefined}>
      <td class="col-select">
        {onToggle && (
          <label class="with-js">
            <input
              type="checkbox"
              aria-label={t.select(name || user.email || user.id)}
              checked={selected}
              onClick={(event) => onToggle(user, event.shiftKey)}
            />
          </label>
        )}
      </td>
      <td class="col-name">
        <div class="identity">
          <Avatar id={user.id} name={name || user.email} />
          <div>
            <a class={name ? "row-link" : "row-link muted"} href={`/admin/users/${user.id}`}>
              {name ? <Highlighted text={name} terms={terms} kind="name" /> : t.unnamed}
            </a>
            <small>
              <Highlighted text={details(user, terms)} terms={terms} />
            </small>
          </div>
        </div>
      </td>
      <td class="col-email" title={user.email}>
        <Highlighted text={user.email} terms={terms} />
      </td>
      <td class="col-phone">
        <Highlighted text={user.phone ?? ""} terms={terms} kind="phone" />
      </td>
      {showTenant && (
        <td class="col-tenant" title={user.tenants.map(({ name }) => name).join(", ")}>
          <div class="with-count">
            <span>{tenant?.name}</span>
            {otherTenants.length > 0 && <span class="count">{`+${otherTenants.length}`}</span>}
          </div>
        </td>
      )}
      <td class="col-status">
        <StatusBadge status={user.status} locale={locale} />
      </td>
      <td class="col-createdAt">
        <time dateTime={user.createdAt}>{formatDate(locale, user.createdAt)}</time>
      </td>
    </tr>
  );
}

/** Memoised: a scroll or a keystroke redraws the table, but changes few of its rows. */
export function UserRow(props: Props): JSX.Element {
  return useMemo(() => <Row {...props} />, [props.user, props.index, props.terms, props.selected]);
}
