import type { JSX } from "preact";
import { Icon } from "@/components/ui/icon.tsx";
import { MONITOR, MOON, SUN } from "@/components/ui/icons.ts";
import { LOCALES } from "@/lib/i18n/locale.ts";
import { localeOf, type Preference, themeOf, THEMES } from "@/lib/i18n/preferences.ts";
import { shellMessages } from "@/lib/i18n/shell.ts";

const LANGUAGE_NAMES = { en: "English", ko: "한국어" };
const THEME_ICONS = { system: MONITOR, light: SUN, dark: MOON };

function choice(
  req: Request,
  name: Preference,
  value: string,
  current: string,
): Record<string, string> {
  const query = new URL(req.url).searchParams;
  query.set(name, value);
  return {
    href: `?${query}`,
    "aria-current": String(value === current),
    "data-preference": name,
    "data-value": value,
  };
}

export function LanguageSwitch({ req }: { req: Request }): JSX.Element {
  const current = localeOf(req);
  return (
    <div class="segmented" role="group" aria-label={shellMessages[current].language}>
      {LOCALES.map((locale) => (
        <a key={locale} lang={locale} {...choice(req, "lang", locale, current)}>
          {LANGUAGE_NAMES[locale]}
        </a>
      ))}
    </div>
  );
}

export function ThemeSwitch({ req }: { req: Request }): JSX.Element {
  const t = shellMessages[localeOf(req)];
  return (
    <div class="segmented" role="group" aria-label={t.theme}>
      {THEMES.map((theme) => (
        <a
          key={theme}
          title={t.themes[theme]}
          aria-label={t.themes[theme]}
          {...choice(req, "theme", theme, themeOf(req))}
        >
          <Icon path={THEME_ICONS[theme]} />
        </a>
      ))}
    </div>
  );
}
