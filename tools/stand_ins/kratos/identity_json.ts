import { createHash } from "node:crypto";
import type { Account, Directory } from "./directory.ts";

/** How much of an identity a reply shows. Each view adds to the one before. */
export type View = "self" | "admin" | "credentials";

/**
 * An identity as Kratos sends it. `included` names the credentials whose config, secrets and all,
 * was asked for. Throws 500 if its schema is not configured.
 */
export function identityJson(
  directory: Directory,
  account: Account,
  view: View,
  included: readonly string[] = [],
): object {
  directory.schemaOf(account);
  const { metadata_admin, ...identity } = account.identity;
  const recovery = directory.addresses(account, "recoverVia");
  return {
    ...identity,
    verifiable_addresses: identity.verifiable_addresses?.map((address) => ({
      ...address,
      status: address.verified ? "completed" : "pending",
    })),
    recovery_addresses: recovery.length > 0 ? recovery : undefined,
    metadata_admin: view === "self" ? undefined : metadata_admin,
    credentials: view === "credentials" ? credentialsJson(directory, account, included) : undefined,
    organization_id: identity.organization_id ?? null,
  };
}

/** Kratos lists `password` for anyone with an identifier, whether or not a password is set. */
function credentialsJson(
  directory: Directory,
  account: Account,
  included: readonly string[],
): object {
  const identifiers = directory.identifiers(account);
  const all = {
    ...identifiers.length > 0 && { password: { identifiers } },
    ...account.identity.credentials,
  };
  return Object.fromEntries(
    Object.entries(all).map(([type, { identifiers }]) => [type, {
      type,
      identifiers,
      version: 0,
      config: included.includes(type) ? configOf(account, type, identifiers) : undefined,
    }]),
  );
}

/** The secrets have Kratos's form, so that tests can look for them where they must not be. */
function configOf(account: Account, type: string, identifiers: string[]): object | undefined {
  const { password, totpSecret, identity } = account;
  switch (type) {
    case "password":
      return password
        ? { hashed_password: `$2a$12$${createHash("sha256").update(password).digest("base64url")}` }
        : {};
    case "totp":
      return { totp_url: `otpauth://totp/Roster?secret=${totpSecret}` };
    case "oidc":
      return {
        providers: identifiers.map((identifier) => {
          const [provider, subject] = identifier.split(/:(.*)/);
          return { provider, subject, initial_access_token: `access-token-of-${subject}` };
        }),
      };
    default:
      return identity.credentials?.[type]?.config;
  }
}
