import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { TenantPicker } from "@/components/tenants/tenant_picker.tsx";
import { LinkButton } from "@/components/ui/button.tsx";
import { BUILDING, CLOSE, TREE } from "@/components/ui/icons.ts";
import type { ListPage } from "@/lib/browser/use_list_page.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { usersMessages } from "@/lib/i18n/users.ts";
import type { TenantRef } from "@/lib/tenants/directory/tree.ts";
import type { UserPage } from "@/lib/users/read/item.ts";

interface Props {
  page: ListPage<UserPage>;
  locale: Locale;
  /** The tenant that the page was opened with. */
  initial: TenantRef | null;
}

/** Without JavaScript, a tenant is chosen on the tenants page, whose counts link back here. */
export function TenantFilter({ page, locale, initial }: Props): JSX.Element {
  const t = usersMessages[locale];
  const names = useRef(new Map(initial ? [[initial.slug, initial.name]] : [])).current;
  const { tenantSlug, includeDescendants } = page.list.params.value;
  const label = tenantSlug ? names.get(tenantSlug) ?? tenantSlug : t.allTenants;
  const isDeep = includeDescendants === "true";

  function onPick({ slug, name }: TenantRef): void {
    names.set(slug, name);
    page.change({ tenantSlug: slug });
  }

  const clear = page.link({ tenantSlug: "", includeDescendants: "" });
  function onClear(event: JSX.TargetedMouseEvent<HTMLElement>): void {
    // The link goes away, so the picker takes the focus.
    event.currentTarget.parentElement!.querySelector("button")!.focus();
    clear.onClick(event);
  }

  return (
    <>
      <div class={tenantSlug ? "joined joined-active" : "joined"}>
        <TenantPicker {...{ locale, label, onPick }} />
        <LinkButton class="without-js" href="/admin/tenants" icon={BUILDING}>{label}</LinkButton>
        {tenantSlug && (
          <LinkButton
            icon={CLOSE}
            aria-label={t.clearTenant}
            aria-current="false"
            href={clear.href}
            onClick={onClear}
          />
        )}
      </div>
      {tenantSlug && (
        <LinkButton
          class="toggle"
          title={t.descendants}
          icon={TREE}
          aria-current={isDeep ? "true" : "false"}
          {...page.link({ includeDescendants: isDeep ? "" : "true" })}
        >
          <span>{t.descendants}</span>
        </LinkButton>
      )}
    </>
  );
}
