import type { CountryCode } from "libphonenumber-js/min";
import { phoneDigits } from "@/lib/users/model/phone.ts";

/** Text without what is mere formatting: case, width, normal form and spaces. Accents stay. */
export function plain(text: string | null): string {
  return (text ?? "").normalize("NFKC").toLowerCase().replace(/[\s\p{Cf}]/gu, "");
}

export function sameText(a: string | null, b: string | null): boolean {
  return a === b || plain(a) === plain(b);
}

/** Also the same words in another order, as in "Park, Ada". */
export function sameName(a: string | null, b: string | null): boolean {
  const words = (name: string | null): string =>
    (name ?? "").split(/[\s,]+/).map(plain).filter(Boolean).sort().join(" ");
  return sameText(a, b) || words(a) === words(b);
}

/** The same number, in national or international form, whatever its separators. */
export function samePhone(a: string | null, b: string | null, region: CountryCode): boolean {
  const forms = phoneDigits(a ?? "", region);
  return phoneDigits(b ?? "", region).some((digits) => forms.includes(digits));
}
