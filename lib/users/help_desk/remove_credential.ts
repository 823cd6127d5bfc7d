import { z } from "zod";
import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import {
  SECOND_FACTORS,
  type SecondFactor,
  secondFactorsOf,
  SOCIAL_LOGIN_TYPES,
  type SocialLogin,
} from "@/lib/ory/credentials.ts";
import { lastSignInMethod, noSuchCredential } from "@/lib/ory/kratos_credentials.ts";
import { toSignInMethods } from "@/lib/users/read/sign_in_methods.ts";
import { changeUser } from "@/lib/users/write/act_on_user.ts";
import type { Receipt } from "@/lib/users/write/save_user.ts";

const TYPES = [...SECOND_FACTORS, ...SOCIAL_LOGIN_TYPES];

function isSecondFactor(type: string): type is SecondFactor {
  return SECOND_FACTORS.some((factor) => factor === type);
}

export const removalQuerySchema = z.object({
  identifier: z.string().max(1000).optional()
    .describe("`provider:subject`. Required for the types `oidc` and `saml`"),
});

export const removalSchema = removalQuerySchema.extend({
  type: z.enum(TYPES, `must be one of ${TYPES.join(", ")}; no other credential can be removed`),
}).refine(({ type, identifier }) => isSecondFactor(type) || identifier, {
  path: ["identifier"],
  error: "is required: the social login to unlink, as provider:subject",
});

/**
 * Removes a second factor, or unlinks one social login.
 * @throws {AppError} 404 `credential_not_found`, or 409 `last_sign_in_method`.
 */
export function removeCredential(
  services: Services,
  actor: Actor,
  id: string,
  { type, identifier = "" }: z.output<typeof removalSchema>,
): Promise<Receipt> {
  return isSecondFactor(type)
    ? removeSecondFactor(services, actor, id, type)
    : unlinkSocialLogin(services, actor, id, { type, identifier });
}

function removeSecondFactor(
  services: Services,
  actor: Actor,
  id: string,
  type: SecondFactor,
): Promise<Receipt> {
  const detail = { credentialType: type };
  const act = { id, action: "user.remove_second_factor", permission: "support", detail } as const;
  return changeUser(services, actor, act, async (identity) => {
    if (!secondFactorsOf(identity).includes(type)) throw noSuchCredential();
    await services.kratosCredentials.remove(identity.id, type);
  });
}

function unlinkSocialLogin(
  services: Services,
  actor: Actor,
  id: string,
  { type, identifier }: Omit<SocialLogin, "provider">,
): Promise<Receipt> {
  const detail = { credentialType: type };
  const act = { id, action: "user.unlink_social_login", permission: "manage", detail } as const;
  return changeUser(services, actor, act, async ({ id }) => {
    const { socialLogins, firstFactorCount } = toSignInMethods(
      await services.kratosCredentials.read(id),
    );
    if (!socialLogins.some((login) => login.type === type && login.identifier === identifier)) {
      throw noSuchCredential();
    }
    // Kratos v1 does not check this, and would lock the user out.
    if (firstFactorCount === 1) throw lastSignInMethod();
    await services.kratosCredentials.remove(id, type, identifier);
  });
}
