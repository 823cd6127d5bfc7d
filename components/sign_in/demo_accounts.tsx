import { Fragment, type JSX } from "preact";
import type { Locale } from "@/lib/i18n/locale.ts";
import { shellMessages } from "@/lib/i18n/shell.ts";

export function DemoAccounts({ locale }: { locale: Locale }): JSX.Element {
  const t = shellMessages[locale];
  const accounts = [
    [t.staff.global.admin, "admin"],
    [t.staff.tenant.admin, "tenant-admin"],
    [t.staff.global.helpdesk, "helpdesk"],
    [t.staff.tenant.viewer, "viewer"],
  ];
  return (
    <section class="demo-accounts">
      <h2>{t.demo.accounts}</h2>
      <dl class="facts">
        {accounts.map(([label, name]) => (
          <Fragment key={name}>
            <dt>{label}</dt>
            <dd>
              <code>{`${name}@demo.example`}</code>
            </dd>
          </Fragment>
        ))}
        <dt>{t.demo.password}</dt>
        <dd>
          <code>roster-demo</code>
        </dd>
      </dl>
    </section>
  );
}
