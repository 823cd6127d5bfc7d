import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { TenantPicker } from "@/components/tenants/tenant_picker.tsx";
import { Button } from "@/components/ui/button.tsx";
import { Choices } from "@/components/ui/choices.tsx";
import { ConfirmDialog } from "@/components/ui/confirm_dialog.tsx";
import { Checkbox, TextField } from "@/components/ui/field.tsx";
import { MAX_SEARCH_LENGTH } from "@/lib/base/paging/limits.ts";
import { api } from "@/lib/browser/api.ts";
import { PagedList } from "@/lib/browser/paged_list.ts";
import { accessMessages } from "@/lib/i18n/access.ts";
import { explainStatus } from "@/lib/i18n/errors.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { roleMessages } from "@/lib/i18n/roles.ts";
import { type Role, ROLES } from "@/lib/ory/grant.ts";
import type { TenantRef } from "@/lib/tenants/directory/tree.ts";
import type { UserPage } from "@/lib/users/read/item.ts";
import { type Named, Person } from "./person.tsx";

const MATCHES_SHOWN = "5";

function UserSearch(
  { locale, onPick }: { locale: Locale; onPick(user: Named): void },
): JSX.Element {
  const t = accessMessages[locale];
  const list = useMemo(
    () => new PagedList<UserPage>("/v1/admin/users", { params: {}, page: null, failure: null }),
    [],
  );
  const failure = list.failure.value;
  const users = list.shownParams.value.search ? list.items.value : null;

  /** As in the tenant picker: arrows move through the matches, and Enter takes the first. */
  function onKeyDown(event: JSX.TargetedKeyboardEvent<HTMLElement>): void {
    if (event.isComposing) return;
    const stops = [...event.currentTarget.querySelectorAll<HTMLElement>("input, button")];
    const at = stops.indexOf(event.target as HTMLElement);
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      event.preventDefault();
      stops[at + (event.key === "ArrowDown" ? 1 : -1)]?.focus();
    } else if (event.key === "Enter" && at === 0) {
      event.preventDefault();
      if (users?.[0] && !failure && !list.replacing.value) onPick(users[0]);
    }
  }

  return (
    <div onKeyDown={onKeyDown}>
      <TextField
        id="grant-user"
        label={t.user}
        placeholder={t.findUser}
        hint={users?.length === 0 && t.noUser}
        error={failure && explainStatus(locale, failure.status)[0]}
        maxLength={MAX_SEARCH_LENGTH}
        autocomplete="off"
        onInput={({ currentTarget: { value } }) =>
          list.setParams({ search: value.trim(), limit: MATCHES_SHOWN })}
      />
      {users?.map((user) => (
        <button
          key={user.id}
          type="button"
          class="user-match"
          onClick={() => onPick(user)}
        >
          <Person user={user} />
        </button>
      ))}
    </div>
  );
}

export interface GrantChoices {
  /** Chosen to begin with. */
  user: Named | null;
  tenant: TenantRef | null;
  mayGrantGlobally: boolean;
  tenantsEnabled: boolean;
}

interface Props extends GrantChoices {
  locale: Locale;
  open: boolean;
  onGiven(): Promise<void>;
  onClose(): void;
}

export function GiveRoleDialog(props: Props): JSX.Element {
  const { locale, open, mayGrantGlobally, tenantsEnabled, onGiven, onClose } = props;
  const t = accessMessages[locale];
  const [user, setUser] = useState(props.user);
  const [role, setRole] = useState<Role>("viewer");
  const [tenant, setTenant] = useState(props.tenant);
  const [isGlobal, setGlobal] = useState(!tenantsEnabled);
  const roles = ROLES.map((value) => ({
    value,
    title: roleMessages[locale][value],
    description: t.may[value],
  }));

  // Choosing or changing the user removes the control that had the focus.
  const who = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => who.current?.querySelector<HTMLElement>("input, button")?.focus(), [user]);

  async function give(): Promise<void> {
    const json = { userId: user!.id, role, tenantSlug: isGlobal ? null : tenant!.slug };
    await api("/v1/admin/grants", { method: "POST", json });
    await onGiven();
    setUser(props.user);
  }

  return (
    <ConfirmDialog
      {...{ locale, open, onClose }}
      title={t.give}
      confirmLabel={t.give}
      disabled={!user || (!isGlobal && !tenant)}
      onConfirm={give}
    >
      <div ref={who}>
        {user
          ? (
            <div class="holder chosen-user">
              <Person user={user} />
              <Button small onClick={() => setUser(null)}>{t.change}</Button>
            </div>
          )
          : <UserSearch locale={locale} onPick={setUser} />}
      </div>
      <Choices<Role> name="role" label={t.role} options={roles} value={role} onChange={setRole} />
      {tenantsEnabled && (
        <div class="grant-place" role="group" aria-label={t.where}>
          <strong>{t.where}</strong>
          {mayGrantGlobally && (
            <Checkbox checked={isGlobal} onChange={() => setGlobal(!isGlobal)}>
              {t.everywhere}
            </Checkbox>
          )}
          {!isGlobal && (
            <TenantPicker
              locale={locale}
              needs="admin"
              label={tenant?.name ?? t.chooseTenant}
              onPick={setTenant}
            />
          )}
        </div>
      )}
    </ConfirmDialog>
  );
}
