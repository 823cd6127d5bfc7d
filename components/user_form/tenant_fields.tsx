import type { ComponentChildren, JSX } from "preact";
import { TenantPicker } from "@/components/tenants/tenant_picker.tsx";
import { Badge } from "@/components/ui/badge.tsx";
import { Button } from "@/components/ui/button.tsx";
import { CLOSE } from "@/components/ui/icons.ts";
import type { Placement, Values } from "@/lib/browser/user_form.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { userFieldMessages } from "@/lib/i18n/user_fields.ts";
import { userFormMessages } from "@/lib/i18n/user_form.ts";
import type { TenantRef } from "@/lib/tenants/directory/tree.ts";
import type { TenantLink } from "@/lib/users/write/detail.ts";
import type { UserForm } from "@/lib/users/write/form.ts";

interface Props {
  locale: Locale;
  rules: NonNullable<UserForm["tenants"]>;
  placement: Placement;
  errors: Values;
  onChange(placement: Placement): void;
}

function Group(
  { label, error, children }: { label: string; error?: string; children: ComponentChildren },
): JSX.Element {
  return (
    <fieldset class="tenant-group" data-invalid={error ? true : undefined}>
      <legend>{label}</legend>
      {children}
      {error && <p class="field-error" role="alert">{error}</p>}
    </fieldset>
  );
}

function linkTo({ id, slug, name }: TenantRef): TenantLink {
  return { id, slug, name, inScope: true };
}

/** The primary tenant, appointments and joined tenants. Those out of scope are shown but fixed. */
export function TenantFields({ locale, rules, placement, errors, onChange }: Props): JSX.Element {
  const t = { ...userFieldMessages[locale], ...userFormMessages[locale] };
  const { primary, appointments, joined } = placement;
  const change = (part: Partial<Placement>): void => onChange({ ...placement, ...part });
  const removal = (name: string, part: Partial<Placement>): JSX.Element => (
    <Button
      small
      variant="ghost"
      icon={CLOSE}
      aria-label={t.remove(name)}
      onClick={({ currentTarget }) => {
        currentTarget.closest("fieldset")?.querySelector<HTMLElement>(".picker button")?.focus();
        change(part);
      }}
    />
  );

  return (
    <div class="stack">
      <Group label={t.primaryTenant} error={errors.tenantSlug}>
        <div class="cluster">
          <TenantPicker
            locale={locale}
            needs="admin"
            label={primary?.name ?? t.chooseTenant}
            onPick={(tenant) => change({ primary: tenant })}
          />
          {primary && !rules.primaryRequired && removal(primary.name, { primary: null })}
        </div>
      </Group>

      <Group label={t.appointments} error={errors.appointments}>
        {appointments.map((one, at) => (
          <div key={at} class="tenant-line">
            <span class="truncate">{one.name}</span>
            <input
              class="input"
              aria-label={t.titleAt(one.name)}
              placeholder={t.title}
              value={one.title ?? ""}
              disabled={!one.inScope}
              onInput={({ currentTarget: { value: title } }) =>
                change({ appointments: appointments.with(at, { ...one, title }) })}
            />
            {one.inScope
              ? removal(one.name, { appointments: appointments.toSpliced(at, 1) })
              : <Badge>{t.outOfScope}</Badge>}
          </div>
        ))}
        <TenantPicker
          locale={locale}
          needs="admin"
          label={t.addAppointment}
          onPick={(tenant) =>
            change({ appointments: [...appointments, { ...linkTo(tenant), title: null }] })}
        />
      </Group>

      {rules.canJoin && (
        <Group label={t.joinedTenants} error={errors.joinedTenantSlugs}>
          {joined.map((one, at) => (
            <div key={one.id} class="tenant-line">
              <span class="truncate">{one.name}</span>
              {one.inScope
                ? removal(one.name, { joined: joined.toSpliced(at, 1) })
                : <Badge>{t.outOfScope}</Badge>}
            </div>
          ))}
          <TenantPicker
            locale={locale}
            needs="admin"
            label={t.joinTenant}
            onPick={(tenant) => {
              if (joined.some(({ id }) => id === tenant.id)) return;
              change({ joined: [...joined, linkTo(tenant)] });
            }}
          />
        </Group>
      )}
    </div>
  );
}
