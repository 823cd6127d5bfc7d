import type { Account, Directory } from "./directory.ts";

/** How much of an identity a reply shows. Each view adds to the one before. */
export type View = "self" | "admin" | "credentials";

/** An identity as Kratos sends it. Throws 500 if its schema is not configured. */
export function identityJson(directory: Directory, account: Account, view: View): object {
  directory.schemaOf(account);
  const { metadata_admin, ...identity } = account.identity;
  const verifiable = directory.addresses(account, "verifyVia").map((address) =>
    account.verified.includes(address.value)
      ? { ...address, verified: true, status: "completed", verified_at: identity.created_at }
      : { ...address, verified: false, status: "pending" }
  );
  const recovery = directory.addresses(account, "recoverVia");
  return {
    ...identity,
    verifiable_addresses: verifiable.length > 0 ? verifiable : undefined,
    recovery_addresses: recovery.length > 0 ? recovery : undefined,
    metadata_admin: view === "self" ? undefined : metadata_admin,
    credentials: view === "credentials" ? credentialsJson(directory, account) : undefined,
    organization_id: null,
  };
}

/** Kratos lists `password` for anyone with an identifier, whether or not a password is set. */
function credentialsJson(directory: Directory, account: Account): object {
  const identifiers = directory.identifiers(account);
  return {
    ...identifiers.length > 0 && { password: { type: "password", identifiers, version: 0 } },
    ...account.totpSecret &&
      { totp: { type: "totp", identifiers: [account.identity.id], version: 0 } },
  };
}
