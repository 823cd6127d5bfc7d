import type { JSX } from "preact";
import { hrefOf } from "@/lib/browser/params.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { tenantsMessages } from "@/lib/i18n/tenants.ts";
import type { TenantItem } from "@/lib/tenants/list.ts";

export function usersHref({ slug }: TenantItem, withSubtree = false): string {
  return hrefOf("/admin/users", {
    tenantSlug: slug,
    includeDescendants: withSubtree ? "true" : "",
  });
}

export function CountHeadings({ locale }: { locale: Locale }): JSX.Element {
  const t = tenantsMessages[locale];
  return (
    <>
      <th scope="col" class="number col-children">{t.children}</th>
      <th scope="col" class="number col-members">{t.members}</th>
      <th scope="col" class="number col-subtree">{t.subtreeMembers}</th>
    </>
  );
}

/** Each member count links to the user list whose total it is. */
export function CountCells(
  { tenant, locale }: { tenant: TenantItem; locale: Locale },
): JSX.Element {
  return (
    <>
      <td class="number col-children">{formatNumber(locale, tenant.childCount)}</td>
      <td class="number col-members">
        <a href={usersHref(tenant)}>{formatNumber(locale, tenant.memberCount)}</a>
      </td>
      <td class="number col-subtree">
        <a href={usersHref(tenant, true)}>{formatNumber(locale, tenant.subtreeMemberCount)}</a>
      </td>
    </>
  );
}
