import type { JSX } from "preact";
import type { Locale } from "@/lib/i18n/locale.ts";
import { shellMessages } from "@/lib/i18n/shell.ts";

const ACTIONS = ["stale", "fail", "heal"] as const;

export function DemoStrip({ locale, demoUrl }: { locale: Locale; demoUrl: string }): JSX.Element {
  const t = shellMessages[locale].demo;
  return (
    <aside class="demo-strip" aria-label={t.label}>
      <p>
        <strong>{t.label}</strong> <span>{t.note}</span>
      </p>
      <span>{t.try}</span>
      {ACTIONS.map((action) => (
        <form key={action} method="post" action={`${demoUrl}/${action}`}>
          <button type="submit">{t.actions[action]}</button>
        </form>
      ))}
    </aside>
  );
}
