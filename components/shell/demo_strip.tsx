import type { JSX } from "preact";
import type { Locale } from "@/lib/i18n/locale.ts";
import { shellMessages } from "@/lib/i18n/shell.ts";

const ACTIONS = ["stale", "fail", "heal"] as const;

interface Props {
  locale: Locale;
  demoUrl: string;
  /** The path and query of this page, to which the buttons lead back. */
  here: string;
}

export function DemoStrip({ locale, demoUrl, here }: Props): JSX.Element {
  const t = shellMessages[locale].demo;
  return (
    <aside class="demo-strip" aria-label={t.label}>
      <p>
        <strong>{t.label}</strong> <span>{t.note}</span>
      </p>
      <span>{t.try}</span>
      {ACTIONS.map((action) => (
        <form key={action} method="post" action={`${demoUrl}/${action}`}>
          <button type="submit" name="return_to" value={here}>{t.actions[action]}</button>
        </form>
      ))}
    </aside>
  );
}
