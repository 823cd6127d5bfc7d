import { type CountryCode, parsePhoneNumberFromString } from "libphonenumber-js/min";

/** How many last digits play no part in the choice of a country code or trunk prefix. */
const SUBSCRIBER_DIGITS = 7;
const MAX_CACHED_PREFIXES = 10_000;

const FULL_NUMBER = /^\+?\d{8,17}$/;

/** The ways to write the numbers that share all digits before the subscriber's. */
interface PrefixForms {
  prefixes: readonly string[];
  /** The international form, with `#` for each subscriber digit. Null for an invalid number. */
  template: string | null;
}

// Parsing a number takes longer than all other work on an identity, so it is cached by prefix.
const cachedPrefixes = new Map<string, PrefixForms>();

function parsePrefix(prefix: string, region: CountryCode): PrefixForms {
  const subscriber = "5".repeat(SUBSCRIBER_DIGITS);
  const number = parsePhoneNumberFromString(prefix + subscriber, region);
  const forms = [prefix + subscriber, number?.number, number?.formatNational()]
    .map((form) => form?.replace(/\D/g, "") ?? "")
    .filter((digits) => digits.endsWith(subscriber));
  const subscriberDigit = new RegExp(`\\d(?=(\\D*\\d){0,${SUBSCRIBER_DIGITS - 1}}$)`, "g");
  return {
    prefixes: [...new Set(forms)].map((digits) => digits.slice(0, -SUBSCRIBER_DIGITS)),
    template: number?.isValid() && number.nationalNumber.endsWith(subscriber)
      ? number.formatInternational().replace(subscriberDigit, "#")
      : null,
  };
}

function formsOf(dialled: string, region: CountryCode): PrefixForms {
  const prefix = dialled.slice(0, -SUBSCRIBER_DIGITS);
  let forms = cachedPrefixes.get(region + prefix);
  if (forms === undefined) {
    if (cachedPrefixes.size >= MAX_CACHED_PREFIXES) cachedPrefixes.clear();
    cachedPrefixes.set(region + prefix, forms = parsePrefix(prefix, region));
  }
  return forms;
}

function dialledForm(phone: string): string {
  return phone.normalize("NFKC").replace(/[^\d+]/g, "").replace(/(?!^)\+/g, "");
}

/** A phone in international form; as stored if it holds other text, or is no number of `region`. */
export function formatPhone(phone: string, region: CountryCode): string {
  const dialled = dialledForm(phone);
  if (!/^\+?[\d\s().\/-]+$/.test(phone) || !FULL_NUMBER.test(dialled)) return phone;
  const { template } = formsOf(dialled, region);
  let next = dialled.length - SUBSCRIBER_DIGITS;
  return template?.replace(/#/g, () => dialled[next++]!) ?? phone;
}

/** A phone's digits as stored, in international form and in national form, each once. */
export function phoneDigits(phone: string, region: CountryCode): string[] {
  const dialled = dialledForm(phone);
  if (!FULL_NUMBER.test(dialled)) return [dialled.replace("+", "")];
  return formsOf(dialled, region).prefixes.map((start) =>
    start + dialled.slice(-SUBSCRIBER_DIGITS)
  );
}
