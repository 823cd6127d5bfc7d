import { readCookie, siteCookie } from "@/lib/base/cookies.ts";
import { type Locale, LOCALES } from "./locale.ts";

export const THEMES = ["system", "light", "dark"] as const;

export type Theme = typeof THEMES[number];

/** The name of a preference is also the query parameter that sets it. */
export type Preference = "lang" | "theme";

const CHOICES = { lang: LOCALES, theme: THEMES };
const YEAR_SECONDS = 365 * 24 * 3600;

function chosen<Value>(request: Request, name: Preference, from: readonly Value[]): Value | null {
  const given = [
    new URL(request.url).searchParams.get(name),
    readCookie(request, `roster_${name}`),
  ];
  return given.find((value) => from.includes(value as Value)) as Value ?? null;
}

function acceptedLocale(header: string): Locale | undefined {
  return header.toLowerCase().split(",")
    .map((range) => ({
      locale: LOCALES.find((locale) => locale === range.trim().split(/[-;\s]/)[0]),
      weight: Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1),
    }))
    .filter(({ locale, weight }) => locale && weight > 0)
    .sort((a, b) => b.weight - a.weight)[0]?.locale;
}

/** From `?lang=`, else the cookie, else `Accept-Language`, else English. */
export function localeOf(request: Request): Locale {
  return chosen(request, "lang", LOCALES) ??
    acceptedLocale(request.headers.get("accept-language") ?? "") ?? "en";
}

/** From `?theme=`, else the cookie, else the system's. */
export function themeOf(request: Request): Theme {
  return chosen(request, "theme", THEMES) ?? "system";
}

export function preferenceCookie(name: Preference, value: string): string {
  return siteCookie(`roster_${name}`, value, YEAR_SECONDS);
}

/** The cookies that remember the valid choices in a URL. */
export function cookiesChosenBy(url: URL): string[] {
  return (["lang", "theme"] as const).flatMap((name) => {
    const value = CHOICES[name].find((choice) => choice === url.searchParams.get(name));
    return value ? [preferenceCookie(name, value)] : [];
  });
}
