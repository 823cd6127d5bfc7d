import type { JSX } from "preact";
import { Badge } from "@/components/ui/badge.tsx";
import { Button } from "@/components/ui/button.tsx";
import { StatusBadge } from "@/components/users/status_badge.tsx";
import type { HeldGrant } from "@/lib/access/grants/list.ts";
import { hrefOf } from "@/lib/browser/params.ts";
import { accessMessages } from "@/lib/i18n/access.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { roleMessages } from "@/lib/i18n/roles.ts";
import { labelOf } from "@/lib/users/model/summary.ts";
import { Person } from "./person.tsx";

const TONES = { viewer: "neutral", helpdesk: "info", admin: "warning" } as const;

export function holderName({ userId: id, user }: HeldGrant): string {
  return user ? labelOf({ id, ...user }) : id;
}

interface Props {
  locale: Locale;
  grants: readonly HeldGrant[];
  requesterId: string;
  /** Null if Roster cannot write to Keto. */
  onRemove: ((grant: HeldGrant) => void) | null;
}

export function GrantTable({ locale, grants, requesterId, onRemove }: Props): JSX.Element {
  const t = accessMessages[locale];
  return (
    <table class="table grant-table">
      <thead>
        <tr>
          {[t.user, t.role, t.where, t.through].map((heading) => (
            <th key={heading} scope="col">{heading}</th>
          ))}
          <td />
        </tr>
      </thead>
      <tbody>
        {grants.map((grant) => {
          const { userId: id, user, role, tenant, group } = grant;
          const roleName = roleMessages[locale][role];
          return (
            <tr key={[id, role, tenant?.id, group].join()} data-holder-id={id}>
              <td>
                <div class="holder">
                  {user ? <Person linked user={{ id, ...user }} /> : (
                    <div class="identity">
                      <div>
                        <span class="muted">{t.unknownUser}</span>
                        <small>{id}</small>
                      </div>
                    </div>
                  )}
                  {id === requesterId && <Badge>{t.you}</Badge>}
                  {user && user.status !== "active" && (
                    <StatusBadge locale={locale} status={user.status} />
                  )}
                </div>
              </td>
              <td>
                <Badge tone={TONES[role]}>{roleName}</Badge>
              </td>
              <td>
                {tenant
                  ? (
                    <a
                      href={hrefOf("/admin/access", { tenantSlug: tenant.slug })}
                      aria-current="false"
                    >
                      {tenant.name}
                    </a>
                  )
                  : t.everywhere}
              </td>
              <td class="muted">{group ? <code>{group}</code> : t.direct}</td>
              <td>
                {onRemove && grant.removable && (
                  <Button
                    small
                    class="with-js"
                    aria-label={t.takeLabel(holderName(grant), roleName)}
                    onClick={() => onRemove(grant)}
                  >
                    {t.take}
                  </Button>
                )}
              </td>
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}
