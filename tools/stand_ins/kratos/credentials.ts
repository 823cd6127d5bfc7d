import { passkeysOf, socialLoginsOf } from "@/lib/ory/credentials.ts";
import type { Credential } from "@/lib/ory/identity.ts";
import { OryError } from "../ory_error.ts";
import { type Call, noContent, type Routes } from "../port.ts";
import type { Account, Directory } from "./directory.ts";

const TYPES = ["totp", "lookup_secret", "webauthn", "passkey", "oidc", "saml"];

/** The admin routes that remove a credential. */
export function credentialRoutes(directory: Directory): Routes {
  const remove = (type: string) => ({ id, url }: Call): Response => {
    const account = directory.get(id);
    const { [type]: _, ...credentials } = account.identity.credentials ?? {};
    const rest = remainder(account, type, url.searchParams.get("identifier"));
    if (rest) credentials[type] = rest;
    directory.save({
      ...account,
      ...type === "totp" && { totpSecret: undefined },
      identity: { ...account.identity, credentials },
    });
    return noContent();
  };
  return Object.fromEntries(
    TYPES.map((type) => [`DELETE /admin/identities/:id/credentials/${type}`, remove(type)]),
  );
}

/** What Kratos keeps of a credential that it is told to remove. Throws 400 or 404. */
function remainder(account: Account, type: string, identifier: string | null): Credential | null {
  const { identity, password } = account;
  const credential = identity.credentials?.[type];
  if (!credential) {
    const reason = `You tried to remove a ${type} but this user have no ${type} set up.`;
    throw new OryError(404, { reason });
  }
  if (type === "passkey") {
    throw new OryError(400, { reason: "Credentials type passkey cannot be deleted." });
  }
  if (type === "webauthn") {
    const kept = credential.config?.credentials.filter((key) => key.is_passwordless) ?? [];
    return kept.length > 0 ? { ...credential, config: { credentials: kept } } : null;
  }
  if (type !== "oidc" && type !== "saml") return null;

  if (socialLoginsOf(identity).length + passkeysOf(identity).length + (password ? 1 : 0) < 2) {
    throw new OryError(400, { reason: "You cannot remove the last first factor credential." });
  }
  if (!identifier) {
    throw new OryError(400, {
      reason: "You must provide an identifier to delete this credential.",
    });
  }
  if (!credential.identifiers.includes(identifier)) throw new OryError(404);
  return { identifiers: credential.identifiers.filter((other) => other !== identifier) };
}
