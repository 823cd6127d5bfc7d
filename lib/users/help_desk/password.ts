import { z } from "zod";
import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { identifiersOf } from "@/lib/ory/credentials.ts";
import { changeUser } from "@/lib/users/write/act_on_user.ts";
import { asFailure, invalidField, partialWrite } from "@/lib/users/write/errors.ts";
import type { Receipt } from "@/lib/users/write/save_user.ts";

const MIN_LENGTH = 8;
/** Bcrypt's limit. Kratos answers 500 to a longer password. */
const MAX_BYTES = 72;
/** A shorter identifier would turn up in good passwords by chance. */
const MIN_IDENTIFIER_LENGTH = 3;

export const passwordRequestSchema = z.strictObject({
  password: z.string().refine((text) => text.isWellFormed(), "may hold no unpaired surrogate")
    .describe(`${MIN_LENGTH} characters to ${MAX_BYTES} bytes, and unlike the user's identifiers`),
});

/** Whether a password holds the whole identifier, or takes over half of its length from it. */
function resembles(password: string, identifier: string): boolean {
  if (identifier.length >= MIN_IDENTIFIER_LENGTH && password.includes(identifier)) return true;
  const overHalf = (password.length >> 1) + 1;
  for (let start = 0; start + overHalf <= password.length; start++) {
    if (identifier.includes(password.slice(start, start + overHalf))) return true;
  }
  return false;
}

/** Kratos skips its own policy for admins. @throws {AppError} 400 `invalid_field` */
function checkPolicy(password: string, identifiers: readonly string[]): void {
  if ([...password].length < MIN_LENGTH) {
    throw invalidField("password", "minLength", `must have at least ${MIN_LENGTH} characters`);
  }
  if (new TextEncoder().encode(password).length > MAX_BYTES) {
    throw invalidField("password", "maxLength", `must have at most ${MAX_BYTES} bytes in UTF-8`);
  }
  const fold = (text: string): string => text.normalize("NFKC").toLowerCase();
  if (identifiers.some((identifier) => resembles(fold(password), fold(identifier)))) {
    throw invalidField("password", "identifier", "must not hold the user's sign-in identifier");
  }
}

/**
 * Sets a password, then ends the user's sessions.
 * @throws {AppError} 400 `invalid_field`, 409 `no_password_identifier` or 502 `partial_write`.
 */
export function setPassword(
  services: Services,
  actor: Actor,
  id: string,
  password: string,
): Promise<Receipt> {
  const act = { id, action: "user.set_password", permission: "manage" } as const;
  return changeUser(services, actor, act, async (identity) => {
    const identifiers = identifiersOf(identity, "password");
    if (identifiers.length === 0) {
      const message = "this user has no trait that their schema marks as a password identifier, " +
        "so a password could not sign them in";
      throw new AppError(409, "no_password_identifier", message);
    }
    checkPolicy(password, identifiers);
    // Kratos rewrites the whole identity, so read it last: the user may be editing their profile.
    const current = await services.kratos.get(identity.id) ?? identity;
    await services.kratosCredentials.setPassword(current, password);
    await services.kratosSessions.revokeAll(identity.id).catch((error) => {
      throw partialWrite(identity.id, ["kratos"], ["sessions"], asFailure(error));
    });
  });
}
