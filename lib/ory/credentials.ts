// What an identity's credentials amount to. That Kratos lists a type does not mean that it is set up:
// `password`, `webauthn` and `code` are listed for every identifier that the schema marks, and
// `oidc` stays after its last provider is unlinked.
import type { Identity, WebAuthnKey } from "./identity.ts";

export const SECOND_FACTORS = ["totp", "webauthn", "lookup_secret"] as const;
export const SOCIAL_LOGIN_TYPES = ["oidc", "saml"] as const;

export type SecondFactor = typeof SECOND_FACTORS[number];

/** An account at an OIDC or SAML provider that signs in as this identity. */
export interface SocialLogin {
  type: typeof SOCIAL_LOGIN_TYPES[number];
  provider: string;
  /** `provider:subject` */
  identifier: string;
}

type Credentials = Pick<Identity, "credentials">;

export function identifiersOf({ credentials }: Credentials, type: string): string[] {
  return credentials?.[type]?.identifiers ?? [];
}

function keysOf({ credentials }: Credentials, type: "webauthn" | "passkey"): WebAuthnKey[] {
  return credentials?.[type]?.config?.credentials ?? [];
}

/** The WebAuthn keys that are a second factor. */
export function securityKeysOf(identity: Credentials): WebAuthnKey[] {
  return keysOf(identity, "webauthn").filter((key) => !key.is_passwordless);
}

/** The keys that sign in by themselves. Only `KratosCredentials.read` returns all of them. */
export function passkeysOf(identity: Credentials): WebAuthnKey[] {
  const passwordless = keysOf(identity, "webauthn").filter((key) => key.is_passwordless);
  return [...keysOf(identity, "passkey"), ...passwordless];
}

/** The second factors that are set up. Needs an identity that was read: a write's reply has no keys. */
export function secondFactorsOf(identity: Credentials): SecondFactor[] {
  return SECOND_FACTORS.filter((type) =>
    type === "webauthn" ? securityKeysOf(identity).length > 0 : identity.credentials?.[type]
  );
}

export function socialLoginsOf(identity: Credentials): SocialLogin[] {
  return SOCIAL_LOGIN_TYPES.flatMap((type) =>
    identifiersOf(identity, type).filter(Boolean)
      .map((identifier) => ({ type, provider: identifier.split(":")[0]!, identifier }))
  );
}
