import type { Credential, Identity } from "@/lib/ory/identity.ts";
import type { Secrets } from "@/tools/stand_ins/kratos/kratos.ts";
import { Random, weighted } from "./random.ts";

/** How a made-up person signs in: some members of their identity, and their secrets. */
export interface SignIn extends Pick<Identity, "credentials" | "verifiable_addresses"> {
  secrets: Secrets;
}

/** Every made-up person who has a password or an authenticator app shares these. */
const MADE_UP_PASSWORD = "made-up-person";
export const MADE_UP_TOTP_SECRET = "MADEUPPERSONMADEUPPERSONMADEUP23";

const STREAM = 7;
const PROVIDERS = weighted([["google", 5], ["kakao", 3], ["naver", 2], ["github", 1]]);
const PASSKEYS = ["iPhone", "MacBook Pro", "Galaxy S25", "Windows Hello"];

/**
 * About 9% have an unverified address, 30% a second factor, 28% a social login and 8% a passkey.
 * `isPlain` gives a verified address and a password alone.
 */
export function makeSignIn(
  index: number,
  seed: number,
  { id, email, createdAt }: { id: string; email: string; createdAt: string },
  isPlain: boolean,
): SignIn {
  const random = new Random(seed, STREAM, index);
  const chance = (probability: number): boolean => !isPlain && random.chance(probability);
  const key = (display_name: string, is_passwordless: boolean): Credential["config"] => ({
    credentials: [{ display_name, added_at: createdAt, is_passwordless }],
  });
  const credentials: Record<string, Credential> = {};
  const secrets: Secrets = {};

  if (chance(0.25)) {
    const providers = new Set([random.pick(PROVIDERS)]);
    if (chance(0.2)) providers.add(random.pick(PROVIDERS));
    credentials.oidc = { identifiers: [...providers].map((name) => `${name}:${7700000 + index}`) };
  }
  if (chance(0.04)) credentials.saml = { identifiers: [`okta:${email}`] };
  // Some who have a social login never set a password, and a few were invited and never came.
  if (!chance(credentials.oidc ? 0.4 : 0.02)) secrets.password = MADE_UP_PASSWORD;
  if (chance(0.08)) {
    credentials.passkey = { identifiers: [id], config: key(random.pick(PASSKEYS), true) };
  }
  if (chance(0.26)) {
    credentials.totp = { identifiers: [id] };
    secrets.totpSecret = MADE_UP_TOTP_SECRET;
    if (chance(0.5)) credentials.lookup_secret = { identifiers: [id] };
  }
  if (chance(0.05)) {
    credentials.webauthn = { identifiers: [email], config: key("YubiKey 5", false) };
  }

  const verification = chance(0.09)
    ? { verified: false }
    : { verified: true, verified_at: createdAt };
  return {
    verifiable_addresses: [{ value: email, via: "email", ...verification }],
    ...Object.keys(credentials).length > 0 && { credentials },
    secrets,
  };
}
