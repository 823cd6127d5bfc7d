import { randomInt } from "node:crypto";
import { isObject, readPointer } from "@/lib/base/json.ts";
import type { ComparedField } from "@/lib/comparisons/shared/report.ts";
import { familyNameOf, textOf } from "@/lib/users/model/summarize.ts";
import { type AccountFields, CJK_LETTER } from "./account.ts";
import type { WorksConfig } from "./config.ts";
import type { WorksNote } from "./schemas.ts";

/** What Kratos says that a user's account should hold. */
export interface Wanted {
  id: string;
  email: string;
  name: string;
  phone: string | null;
  employeeNumber: string | null;
  isSuspended: boolean;
}

const EMAIL = /^(?!.*\.\.)[a-z0-9][a-z0-9._-]{0,38}[a-z0-9_-]@[^\s@]+$/;
const NAME = /^[\p{L}\p{M}\p{N} !@&()\-_+[\]{},./#'`^~]{1,80}$/u;
const PHONE = /^[\d+\-*#()PTpt]{1,100}$/;
const KOREAN_NAME = /^[가-힣]{2,6}$/;

const tidyName = (name: string): string => name.normalize("NFC").replace(/\s+/g, " ").trim();
const tidyEmail = (email: string): string => email.trim().toLowerCase();

/** WORKS takes neither spaces nor dots. */
function tidyPhone(phone: string | null): string | null {
  return phone?.normalize("NFKC").trim().replace(/[\s.-]+/g, "-") || null;
}

/** Why WORKS would reject the wanted value of a field, if it would. */
export function rejectionNote(user: Wanted, field: ComparedField): WorksNote | null {
  const [email, phone] = [tidyEmail(user.email), tidyPhone(user.phone)];
  if (field === "email" && !(EMAIL.test(email) && email.length <= 90)) return "invalid_email";
  if (field === "name" && !NAME.test(tidyName(user.name))) return "invalid_name";
  if (field === "phone" && phone !== null && !PHONE.test(phone)) return "invalid_phone";
  const isLong = (user.employeeNumber?.trim().length ?? 0) > 20;
  return field === "employeeNumber" && isLong ? "invalid_employee_number" : null;
}

/** `[family, given]`, from a `{first, last}` trait or else by the custom of the name's script. */
function splitName(name: string, trait: unknown): (string | undefined)[] {
  if (isObject(trait)) return [trait.last, trait.first].map((part) => tidyName(textOf(part)));
  const words = tidyName(name).split(" ");
  if (words.length === 1) {
    const family = KOREAN_NAME.test(words[0]!) ? familyNameOf(words[0]!) : null;
    return family ? [family, words[0]!.slice(family.length)] : words;
  }
  return [CJK_LETTER.test(words[0]!) ? words.shift() : words.pop(), words.join(" ")];
}

/** The named fields, as WORKS takes them. */
export function accountFields(
  user: Wanted,
  fields: readonly ComparedField[],
  nameTrait: unknown,
): AccountFields {
  const [lastName, firstName] = splitName(user.name, nameTrait);
  return {
    ...(fields.includes("email") && { email: tidyEmail(user.email) }),
    ...(fields.includes("name") &&
      { userName: { lastName: lastName || null, firstName: firstName || null } }),
    ...(fields.includes("phone") && { cellPhone: tidyPhone(user.phone) }),
    ...(fields.includes("employeeNumber") &&
      { employeeNumber: user.employeeNumber?.trim() || null }),
  };
}

/** How a new account is first entered: by SSO, by invitation, or once an admin resets its password. */
export function signInFields(identity: unknown, config: WorksConfig): AccountFields {
  if (config.sso) return {};
  const privateEmail = config.privateEmail && readPointer(identity, config.privateEmail);
  if (privateEmail && typeof privateEmail === "string") {
    return { privateEmail, passwordConfig: { passwordCreationType: "MEMBER" } };
  }
  const kinds = ["abcdefghjkmnpqrstuvwxyz", "23456789", "ABCDEFGHJKMNPQRSTUVWXYZ", "!@#$%^*"];
  const password = Array.from({ length: 20 }, (_, at) => kinds[at % kinds.length]!)
    .map((kind) => kind[randomInt(kind.length)]).join("");
  return {
    passwordConfig: { passwordCreationType: "ADMIN", password, changePasswordAtNextLogin: true },
  };
}
