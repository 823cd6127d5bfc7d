import { type Locale, LOCALES } from "./locale.ts";

/** Building an `Intl` formatter costs far more than using one, and lists use one on every row. */
function perLocale<Format>(build: (locale: Locale) => Format): (locale: Locale) => Format {
  const built: Format[] = [];
  return (locale) => built[LOCALES.indexOf(locale)] ??= build(locale);
}

const numbers = perLocale((locale) => new Intl.NumberFormat(locale));
const dates = perLocale((locale) => new Intl.DateTimeFormat(locale, { dateStyle: "medium" }));
const relatives = perLocale((locale) => new Intl.RelativeTimeFormat(locale));
const dateTimes = perLocale((locale) =>
  new Intl.DateTimeFormat(locale, {
    year: "numeric",
    month: "short",
    day: "numeric",
    hour: "2-digit",
    minute: "2-digit",
    hourCycle: "h23",
    timeZoneName: "short",
  })
);

const UNITS = [["day", 86_400], ["hour", 3600], ["minute", 60], ["second", 1]] as const;

function unitFor(seconds: number): typeof UNITS[number] {
  return UNITS.find(([, size]) => seconds >= size) ?? UNITS[3];
}

function ifValid(timestamp: string, format: (time: number) => string): string {
  const time = Date.parse(timestamp);
  return Number.isNaN(time) ? "—" : format(time);
}

export function formatNumber(locale: Locale, value: number): string {
  return numbers(locale).format(value);
}

/** In the time zone of whoever renders it: the browser's inside an island. */
export function formatDate(locale: Locale, timestamp: string): string {
  return ifValid(timestamp, dates(locale).format);
}

/** Names its time zone, so it is unambiguous on server-rendered pages too. */
export function formatDateTime(locale: Locale, timestamp: string): string {
  return ifValid(timestamp, dateTimes(locale).format);
}

/** "5 minutes ago". A time that a skewed clock puts in the future reads as a second ago. */
export function formatAgo(locale: Locale, timestamp: string, now = Date.now()): string {
  return ifValid(timestamp, (time) => {
    const seconds = Math.max(1, (now - time) / 1000);
    const [unit, size] = unitFor(seconds);
    return relatives(locale).format(-Math.floor(seconds / size), unit);
  });
}

/** "1.5 min", in the largest unit that fits. */
export function formatDuration(locale: Locale, seconds: number): string {
  const [unit, size] = unitFor(seconds);
  return (seconds / size).toLocaleString(locale, { style: "unit", unit, maximumFractionDigits: 1 });
}
