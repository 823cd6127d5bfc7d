import { type CountryCode, parsePhoneNumberFromString } from "libphonenumber-js/min";

/** How many last digits play no part in the choice of a country code or trunk prefix. */
const SUBSCRIBER_DIGITS = 7;
const MAX_CACHED_PREFIXES = 10_000;

// Parsing a number takes longer than all other work on an identity, so it is cached by prefix.
const cachedPrefixes = new Map<string, readonly string[]>();

function prefixForms(prefix: string, region: CountryCode): readonly string[] {
  const subscriber = "5".repeat(SUBSCRIBER_DIGITS);
  const number = parsePhoneNumberFromString(prefix + subscriber, region);
  const forms = [prefix + subscriber, number?.number, number?.formatNational()]
    .map((form) => form?.replace(/\D/g, "") ?? "")
    .filter((digits) => digits.endsWith(subscriber));
  return [...new Set(forms)].map((digits) => digits.slice(0, -SUBSCRIBER_DIGITS));
}

/** A phone's digits as stored, in international form and in national form, each once. */
export function phoneDigits(phone: string, region: CountryCode): string[] {
  const dialled = phone.normalize("NFKC").replace(/[^\d+]/g, "").replace(/(?!^)\+/g, "");
  if (!/^\+?\d{8,17}$/.test(dialled)) return [dialled.replace("+", "")];

  const prefix = dialled.slice(0, -SUBSCRIBER_DIGITS);
  let forms = cachedPrefixes.get(region + prefix);
  if (forms === undefined) {
    if (cachedPrefixes.size >= MAX_CACHED_PREFIXES) cachedPrefixes.clear();
    cachedPrefixes.set(region + prefix, forms = prefixForms(prefix, region));
  }
  return forms.map((start) => start + dialled.slice(-SUBSCRIBER_DIGITS));
}
