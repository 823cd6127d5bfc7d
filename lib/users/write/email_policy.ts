import type { Config } from "@/lib/app/settings/config.ts";

export function splitEmail(email: string): { local: string; domain: string } {
  const address = email.trim().toLowerCase();
  const at = address.lastIndexOf("@");
  return { local: address.slice(0, Math.max(at, 0)), domain: address.slice(at + 1) };
}

/** The addresses that keep anyone else from having this one: itself first, then its group's. */
export function rivalAddresses(email: string, { emailPolicy }: Config): string[] {
  const { local, domain } = splitEmail(email);
  const group = emailPolicy.domainGroups.filter((domains) => domains.includes(domain)).flat();
  return [...new Set([domain, ...group])].map((domain) => `${local}@${domain}`);
}

/** One name for each thing that an address uses up. Rival addresses share at least one. */
export function emailClaims(email: string, { emailPolicy }: Config): string[] {
  const { local, domain } = splitEmail(email);
  const groups = emailPolicy.domainGroups.filter((domains) => domains.includes(domain));
  return (groups.length > 0 ? groups : [[domain]]).map((domains) =>
    `email ${local}@${domains.toSorted()[0]}`
  );
}

export function loginIdClaim(loginId: string): string {
  return `login ${loginId.trim().toLowerCase()}`;
}
