import { z } from "zod";
import {
  identifiersOf,
  passkeysOf,
  SECOND_FACTORS,
  secondFactorsOf,
  securityKeysOf,
  SOCIAL_LOGIN_TYPES,
  socialLoginsOf,
} from "@/lib/ory/credentials.ts";
import type { WebAuthnKey } from "@/lib/ory/identity.ts";
import type { FullCredentials } from "@/lib/ory/kratos_credentials.ts";

const keySchema = z.object({ name: z.string(), addedAt: z.string().nullable() });

export const signInMethodsSchema = z.object({
  hasPassword: z.boolean(),
  passwordIdentifiers: z.array(z.string()).describe("What the user may type beside a password"),
  codeAddresses: z.array(z.string())
    .describe("Where Kratos sends one-time codes, if its configuration turns them on"),
  socialLogins: z.array(z.object({
    type: z.enum(SOCIAL_LOGIN_TYPES),
    provider: z.string(),
    identifier: z.string().describe("`provider:subject`"),
  })),
  passkeys: z.array(keySchema),
  secondFactors: z.array(z.enum(SECOND_FACTORS)),
  securityKeys: z.array(keySchema).describe("The keys of the second factor `webauthn`"),
  firstFactorCount: z.int().describe("How many ways the user has to start signing in"),
});

export type SignInMethods = z.output<typeof signInMethodsSchema>;

function toKey({ display_name, added_at }: WebAuthnKey): z.output<typeof keySchema> {
  return { name: display_name ?? "", addedAt: added_at ?? null };
}

/** How a user can sign in. It holds no secret. */
export function toSignInMethods(credentials: FullCredentials): SignInMethods {
  const { hasPassword } = credentials;
  const passwordIdentifiers = identifiersOf(credentials, "password");
  const codeAddresses = identifiersOf(credentials, "code");
  const socialLogins = socialLoginsOf(credentials);
  const passkeys = passkeysOf(credentials).map(toKey);
  return {
    hasPassword,
    passwordIdentifiers,
    codeAddresses,
    socialLogins,
    passkeys,
    secondFactors: secondFactorsOf(credentials),
    securityKeys: securityKeysOf(credentials).map(toKey),
    firstFactorCount: Number(hasPassword && passwordIdentifiers.length > 0) +
      Number(codeAddresses.length > 0) + socialLogins.length + passkeys.length,
  };
}
