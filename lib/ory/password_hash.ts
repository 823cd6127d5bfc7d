/**
 * Password hashes in the forms that Kratos imports. Kratos checks only their prefix, so a damaged
 * one would be stored, and fail at sign-in.
 */
import { Buffer } from "node:buffer";

const MAX_LENGTH = 1000;
const HASH_START =
  /\$(2[abxyz]?|[156]|argon2\w*|pbkdf2[\w-]*|(fire)?scrypt|(md5|sha\d+)(-crypt)?|hmac-\w+)\$[\w$./+=,-]{5}|\{SSHA\d*\}/;
const CRYPT_NAMES: Record<string, string> = { 1: "md5", 5: "sha256", 6: "sha512" };
const DIGEST_BYTES: Record<string, number> = {
  md4: 16,
  md5: 16,
  sha1: 20,
  sha224: 28,
  sha256: 32,
  sha384: 48,
  sha512: 64,
};

/** How many bytes base64 text holds; NaN unless it is spelt as Kratos's strict decoder wants. */
function sizeOf(text: string | undefined, form: "padded" | "unpadded" = "padded"): number {
  const bytes = Buffer.from(text ?? "", "base64");
  const again = bytes.toString("base64");
  return (form === "padded" ? again : again.replace(/=+$/, "")) === text ? bytes.length : NaN;
}

function between(text: string | undefined, min: number, max: number): boolean {
  return Number(text) >= min && Number(text) <= max;
}

/** The upper limits on cost keep one sign-in from occupying Kratos for minutes. */
const FAMILIES: { name: string; prefix: RegExp; rest: RegExp; check?(parts: string[]): boolean }[] =
  [
    {
      name: "bcrypt",
      prefix: /^\$2[aby]?\$/,
      rest: /^(\d\d)\$[./A-Za-z\d]{53}$/,
      check: ([cost]) => between(cost, 4, 17),
    },
    {
      name: "Argon2",
      prefix: /^\$argon2id?\$/,
      rest: /^v=19\$m=(\d+),t=(\d+),p=(\d+)\$([^$]+)\$([^$]+)$/,
      check: ([memory, passes, lanes, salt, hash]) =>
        between(memory, 8, 2 ** 21) && between(passes, 1, 100) && between(lanes, 1, 255) &&
        sizeOf(salt, "unpadded") >= 8 && sizeOf(hash, "unpadded") >= 16,
    },
    {
      name: "PBKDF2",
      prefix: /^\$pbkdf2-sha(?:1|256|512)\$/,
      rest: /^i=(\d+),l=(\d+)\$([^$]+)\$([^$]+)$/,
      check: ([rounds, length, salt, hash]) =>
        between(rounds, 1, 10_000_000) && between(length, 16, 256) &&
        sizeOf(salt, "unpadded") > 0 && sizeOf(hash, "unpadded") === Number(length),
    },
    {
      name: "scrypt",
      prefix: /^\$scrypt\$/,
      rest: /^ln=(\d+),r=(\d+),p=(\d+)\$([^$]+)\$([^$]+)$/,
      // Here Kratos reads `ln` as the cost itself, not as its logarithm.
      check: ([cost, block, lanes, salt, hash]) =>
        between(cost, 2, 2 ** 20) && Number.isInteger(Math.log2(Number(cost))) &&
        between(block, 1, 16) && between(lanes, 1, 16) && sizeOf(salt) > 0 && sizeOf(hash) >= 16,
    },
    {
      name: "Firebase scrypt",
      prefix: /^\$firescrypt\$/,
      rest: /^ln=(\d+),r=(\d+),p=1\$([^$]+)\$([^$]+)\$([^$]*)\$([^$]+)$/,
      check: ([cost, rounds, salt, hash, separator, key]) =>
        between(cost, 1, 20) && between(rounds, 1, 16) && sizeOf(salt) > 0 &&
        sizeOf(separator) >= 0 && sizeOf(hash) === sizeOf(key),
    },
    { name: "MD5 crypt", prefix: /^\$md5-crypt\$/, rest: /^[^$]{0,8}\$[./A-Za-z\d]{22}$/ },
    {
      name: "SHA-256 crypt",
      prefix: /^\$sha256-crypt\$/,
      rest: /^(rounds=\d{1,7}\$)?[^$]{1,16}\$[./A-Za-z\d]{43}$/,
    },
    {
      name: "SHA-512 crypt",
      prefix: /^\$sha512-crypt\$/,
      rest: /^(rounds=\d{1,7}\$)?[^$]{1,16}\$[./A-Za-z\d]{86}$/,
    },
    {
      name: "MD5 or SHA",
      prefix: /^\$(?=(md5|sha1|sha256|sha512)\$)/,
      rest: /^(\w+)\$(?:pf=([^$]+)\$([^$]*)\$)?([^$]+)$/,
      check: ([digest, format, salt, hash]) =>
        sizeOf(hash) === DIGEST_BYTES[digest!] &&
        (format === undefined ? digest === "md5" : sizeOf(format) > 0 && sizeOf(salt) >= 0),
    },
    {
      name: "HMAC",
      prefix: /^\$hmac-/,
      rest: /^(\w+)\$([^$]+)\$([^$]+)$/,
      // The hash is the base64 of the digest in hex.
      check: ([digest, hash, key]) =>
        sizeOf(hash) === 2 * DIGEST_BYTES[digest!]! && sizeOf(key) > 0,
    },
    {
      name: "SSHA",
      prefix: /^\{SSHA/,
      rest: /^(|256|512)\}(.+)$/,
      check: ([bits, hashAndSalt]) => sizeOf(hashAndSalt) > DIGEST_BYTES[`sha${bits || 1}`]!,
    },
  ];

/** Whether text holds what may be a hash, and so must not be shown. */
export function holdsHash(text: string): boolean {
  return HASH_START.test(text);
}

/** A hash under the prefix that Kratos knows it by: Unix's `$6$` is `$sha512-crypt$` there. */
export function withKratosPrefix(hash: string): string {
  return hash.replace(/^\$([156])\$/, (_, id) => `$${CRYPT_NAMES[id]}-crypt$`);
}

/** Why nobody could sign in with this hash; null if it is well formed. Never quotes the hash. */
export function hashProblem(hash: string): string | null {
  const family = FAMILIES.find(({ prefix }) => prefix.test(hash));
  if (!family) return "is in no format that Kratos can check";
  const rest = hash.length <= MAX_LENGTH && family.rest.exec(hash.replace(family.prefix, ""));
  if (rest && (family.check?.(rest.slice(1)) ?? true)) return null;
  return `starts as ${family.name}, but is cut short, damaged or has parameters out of range`;
}
