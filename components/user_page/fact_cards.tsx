import { Fragment, type JSX } from "preact";
import { Badge } from "@/components/ui/badge.tsx";
import { LinkButton } from "@/components/ui/button.tsx";
import { Card } from "@/components/ui/card.tsx";
import { formatDateTime } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { roleMessages } from "@/lib/i18n/roles.ts";
import { fieldLabel, inReadingOrder, userFieldMessages } from "@/lib/i18n/user_fields.ts";
import { userPageMessages } from "@/lib/i18n/user_page.ts";
import type { TenantRef } from "@/lib/tenants/directory/tree.ts";
import type { UserDetail } from "@/lib/users/write/detail.ts";
import type { FormField } from "@/lib/users/write/form.ts";
import { Copyable } from "./copyable.tsx";

interface Props {
  locale: Locale;
  user: UserDetail;
}

export function ProfileCard(
  { locale, user, fields }: Props & { fields: FormField[] },
): JSX.Element | null {
  const t = userFieldMessages[locale];
  const filled = inReadingOrder(locale, fields).filter(({ value }) => value !== "");
  // The form has one control for the email or phone, even where the trait is a list.
  const shown = new Set(filled.flatMap(({ value }) => value.toLowerCase().split("\n")));
  const others = user.identifiers.filter((identifier) => !shown.has(identifier.toLowerCase()));
  if (filled.length + others.length === 0) return null;
  const textOf = ({ kind, value }: FormField): string =>
    kind === "boolean" ? (value === "true" ? t.yes : t.no) : value;
  return (
    <Card title={t.profile}>
      <dl class="facts">
        {filled.map((field) => (
          <Fragment key={field.path.join(".")}>
            <dt>{fieldLabel(locale, field)}</dt>
            <dd>{textOf(field)}</dd>
          </Fragment>
        ))}
        {others.length > 0 && (
          <>
            <dt>{userPageMessages[locale].otherIdentifiers}</dt>
            <dd>{others.join("\n")}</dd>
          </>
        )}
      </dl>
    </Card>
  );
}

export function TenantsCard({ locale, user }: Props): JSX.Element {
  const t = userFieldMessages[locale];
  const { primaryTenant: primary, readOnlyBecause } = user;
  const inScope = readOnlyBecause !== "primary_tenant_out_of_scope";
  const groups: [string, (TenantRef & { inScope: boolean; title?: string | null })[]][] = [
    [t.primaryTenant, primary ? [{ ...primary, inScope }] : []],
    [t.appointments, user.appointments],
    [t.joinedTenants, user.joinedTenants],
  ];
  const filled = groups.filter(([, tenants]) => tenants.length > 0);
  return (
    <Card title={t.tenants}>
      {filled.length === 0 && <p class="muted">{t.none}</p>}
      <dl class="facts">
        {filled.map(([label, tenants]) => (
          <Fragment key={label}>
            <dt>{label}</dt>
            <dd>
              {tenants.map(({ slug, name, title, inScope }, at) => (
                <p key={at}>
                  {inScope
                    ? (
                      <a
                        href={`/admin/users?tenantSlug=${encodeURIComponent(slug)}`}
                        aria-current="false"
                      >
                        {name}
                      </a>
                    )
                    : name}
                  {title && <span class="muted">{` · ${title}`}</span>}
                </p>
              ))}
            </dd>
          </Fragment>
        ))}
      </dl>
    </Card>
  );
}

/** Nothing for a user who holds no role, as most do not. */
export function RolesCard(
  { locale, user: { id, grants, permissions } }: Props,
): JSX.Element | null {
  const t = userPageMessages[locale];
  if (grants.length === 0) return null;
  const actions = permissions.includes("change_roles") && (
    <LinkButton small href={`/admin/access?userId=${id}`}>{t.changeRoles}</LinkButton>
  );
  return (
    <Card title={t.roles} actions={actions}>
      <dl class="facts">
        {grants.map(({ role, tenant, group }, at) => (
          <Fragment key={at}>
            <dt>
              <Badge tone="info">{roleMessages[locale][role]}</Badge>
            </dt>
            <dd>
              {tenant?.name ?? t.everywhere}
              {group && <span class="muted">{` · ${t.throughGroup(group)}`}</span>}
            </dd>
          </Fragment>
        ))}
      </dl>
    </Card>
  );
}

export function AccountCard({ locale, user }: Props): JSX.Element {
  const t = userPageMessages[locale];
  const { createdAt, updatedAt, archivedAt } = user;
  const times = [
    [t.created, createdAt],
    // Kratos v1 never advances this time.
    [t.updated, updatedAt === createdAt ? null : updatedAt],
    [t.archived, archivedAt],
  ];
  return (
    <Card title={t.account}>
      <dl class="facts">
        <dt>{t.id}</dt>
        <dd>
          <Copyable locale={locale} label={t.id} text={user.id} />
        </dd>
        <dt>{t.schema}</dt>
        <dd>{user.schemaId}</dd>
        {times.map(([label, time]) =>
          time && (
            <Fragment key={label}>
              <dt>{label}</dt>
              <dd>
                <time dateTime={time}>{formatDateTime(locale, time)}</time>
              </dd>
            </Fragment>
          )
        )}
      </dl>
    </Card>
  );
}
