import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { ListTable } from "@/components/list/list_table.tsx";
import { SortHeader } from "@/components/list/sort_header.tsx";
import { EmptyState } from "@/components/ui/empty_state.tsx";
import { USERS } from "@/components/ui/icons.ts";
import { USER_FILTERS } from "@/lib/browser/params.ts";
import { clearSelection, selection, setSelected, toggleSelected } from "@/lib/browser/selection.ts";
import type { ListPage } from "@/lib/browser/use_list_page.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { usersMessages } from "@/lib/i18n/users.ts";
import type { FieldsInUse } from "@/lib/users/model/fields_in_use.ts";
import type { UserItem, UserPage } from "@/lib/users/read/item.ts";
import { parseSearch } from "@/lib/users/search/match.ts";
import { UserRow } from "./user_row.tsx";

interface Props {
  page: ListPage<UserPage>;
  locale: Locale;
  showTenant: boolean;
  fieldsInUse: FieldsInUse;
  selectable: boolean;
}

function SelectAll({ page, locale }: Pick<Props, "page" | "locale">): JSX.Element {
  const users = page.list.items.value;
  const chosen = selection.value;
  const hasAll = chosen.size > 0 && users.every(({ id }) => chosen.has(id));
  return (
    <td class="col-select">
      <label class="with-js">
        <input
          type="checkbox"
          aria-label={usersMessages[locale].selectLoaded}
          checked={hasAll}
          indeterminate={chosen.size > 0 && !hasAll}
          disabled={users.length === 0}
          onClick={() => hasAll ? clearSelection() : setSelected(users, true)}
        />
      </label>
    </td>
  );
}

export function UserTable(
  { page, locale, showTenant, fieldsInUse, selectable }: Props,
): JSX.Element {
  const t = usersMessages[locale];
  const search = page.list.shownParams.value.search ?? "";
  const terms = useMemo(() => parseSearch(search), [search]);
  const chosen = selection.value;
  // A loaded user may have gained a field since the last sync.
  const [hasName, hasEmail, hasPhone] = (["name", "email", "phone"] as const).map((field) =>
    (fieldsInUse?.includes(field) ?? true) || page.list.items.value.some((user) => user[field])
  );
  const columns = useMemo(
    () => ({ email: hasName! && hasEmail!, phone: hasPhone!, tenant: showTenant }),
    [hasName, hasEmail, hasPhone, showTenant],
  );
  const onToggle = (user: UserItem, extend: boolean): void =>
    toggleSelected(user, page.list.items.value, extend);

  return (
    <ListTable
      page={page}
      locale={locale}
      label={t.title}
      class="user-table"
      filters={USER_FILTERS}
      empty={<EmptyState icon={USERS} title={t.empty}>{t.emptyAdvice}</EmptyState>}
      head={
        <>
          {selectable ? <SelectAll page={page} locale={locale} /> : <td class="col-select" />}
          {hasName && <SortHeader page={page} sort="name" label={t.name} />}
          {hasEmail && <SortHeader page={page} sort="email" label={t.email} />}
          {!hasName && !hasEmail && <SortHeader page={page} sort="name" label={t.loginId} />}
          {hasPhone && <th scope="col" class="col-phone">{t.phone}</th>}
          {showTenant && <th scope="col" class="col-tenant">{t.tenant}</th>}
          <th scope="col" class="col-status">{t.status}</th>
          <th scope="col" class="col-security">{t.security}</th>
          <SortHeader page={page} sort="createdAt" label={t.created} natural="desc" isDefault />
        </>
      }
      row={(user, index) => (
        <UserRow
          key={user.id}
          selected={chosen.has(user.id)}
          {...{ user, index, locale, terms, columns }}
          onToggle={selectable ? onToggle : null}
        />
      )}
    />
  );
}
