import type { JSX } from "preact";
import type { Locale } from "@/lib/i18n/locale.ts";
import { shellMessages } from "@/lib/i18n/shell.ts";

export function DemoAccounts({ locale }: { locale: Locale }): JSX.Element {
  const t = shellMessages[locale];
  return (
    <section class="demo-accounts">
      <h2>{t.demo.accounts}</h2>
      <dl class="facts">
        <dt>{t.globalAdmin}</dt>
        <dd>
          <code>admin@demo.example</code>
        </dd>
        <dt>{t.tenantAdmin}</dt>
        <dd>
          <code>tenant-admin@demo.example</code>
        </dd>
        <dt>{t.demo.password}</dt>
        <dd>
          <code>roster-demo</code>
        </dd>
      </dl>
    </section>
  );
}
