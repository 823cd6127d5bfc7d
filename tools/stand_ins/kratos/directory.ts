import { socialLoginsOf } from "@/lib/ory/credentials.ts";
import type { Address, Identity } from "@/lib/ory/identity.ts";
import { OryError } from "../ory_error.ts";
import { now } from "./time.ts";
import { normalisedValues, type TraitSchema, valueAt } from "./trait_schema.ts";

/** An identity with what Kratos keeps beside it. */
export interface Account {
  /** Its `credentials` lack `password`, which follows from the traits. */
  identity: Identity;
  password?: string;
  totpSecret?: string;
  /** The password identifiers that Kratos keeps when a write leaves the traits with none. */
  lastIdentifiers?: string[];
}

/** Upper case keeps it apart from the other claims, which are folded. */
function socialClaim(identifier: string): string {
  return `SOCIAL ${identifier}`;
}

/** The stand-in's identities, in id order and by identifier. */
export class Directory {
  readonly #accounts = new Map<string, { account: Account; claims: string[] }>();
  /** Ids by the identifiers and addresses that no two identities may share. */
  readonly #owners = new Map<string, string[]>();
  #sortedIds: string[] = [];
  /** Ids are sorted at the next read, so that seeding or removing many sorts once. */
  #isSorted = true;

  constructor(readonly schemas: Map<string, TraitSchema>) {}

  get size(): number {
    return this.#accounts.size;
  }

  find(id: string): Account | undefined {
    return this.#accounts.get(id)?.account;
  }

  /** Throws 404, or 500 if the identity's schema is not configured. */
  get(id: string): Account {
    const account = this.find(id.toLowerCase());
    if (!account) throw new OryError(404);
    this.schemaOf(account);
    return account;
  }

  /** Throws Kratos's 500 for a schema that is not configured. */
  schemaOf({ identity: { schema_id: id } }: Account): TraitSchema {
    const schema = this.schemas.get(id);
    if (schema) return schema;
    const reason = `The JSON Schema "${id}" for this identity's traits could not be found.`;
    throw new OryError(500, { reason });
  }

  /** Up to `limit` accounts whose ids follow `id`. */
  after(id: string, limit: number): Account[] {
    const start = this.#positionAfter(id);
    return this.#sortedIds.slice(start, start + limit).map((id) => this.find(id)!);
  }

  withIdentifier(identifier: string): Account[] {
    const wanted = identifier.trim().toLowerCase();
    return this.#claimants(wanted).filter((account) => this.identifiers(account).includes(wanted));
  }

  /** A social login's `provider:subject` is matched as it is, where other identifiers are folded. */
  withSocialLogin(identifier: string): Account[] {
    return this.#claimants(socialClaim(identifier));
  }

  withRecoveryAddress(address: string): Account | undefined {
    return this.#claimants(address).find((account) =>
      this.addresses(account, "recoverVia").some(({ value }) => value === address)
    );
  }

  identifiers({ identity, lastIdentifiers = [] }: Account): string[] {
    const fields = this.schemas.get(identity.schema_id)?.fields ?? [];
    const values = fields.filter((field) => field.isIdentifier)
      .flatMap((field) => normalisedValues(identity.traits, field));
    return values.length > 0 ? [...new Set(values)].sort() : lastIdentifiers;
  }

  addresses({ identity }: Account, use: "verifyVia" | "recoverVia"): Address[] {
    return (this.schemas.get(identity.schema_id)?.fields ?? []).filter((field) => field[use])
      .flatMap((field) =>
        normalisedValues(identity.traits, field).map((value) => ({ value, via: field[use]! }))
      );
  }

  /** Throws 400 unless the traits fit a configured schema. */
  validate({ identity: { schema_id: id, traits } }: Account): void {
    const schema = this.schemas.get(id);
    if (!schema) throw new OryError(400, { reason: `Unable to find JSON Schema ID: ${id}` });
    schema.validate(traits);
  }

  /** Stores an account as the API does. Throws 400, or 409 for what another identity has claimed. */
  save(account: Account): Account {
    this.validate(account);
    const { id, traits } = account.identity;
    const identifiers = this.schemaOf(account).fields.filter((field) => field.isIdentifier);
    if (identifiers.some(({ path }) => [valueAt(traits, path)].flat().includes(""))) {
      const reason = "Unable to create identity credentials with missing or empty identifier.";
      throw new OryError(500, { reason });
    }
    if (this.#claims(account).some((claim) => this.#owners.get(claim)?.some((by) => by !== id))) {
      const reason = "This identity conflicts with another identity that already exists.";
      throw new OryError(409, { reason });
    }
    const stored = this.find(id);
    if (!stored) return this.put(account);
    const identity = { ...account.identity, updated_at: now() };
    return this.put({ ...account, identity, lastIdentifiers: this.identifiers(stored) });
  }

  /** Stores an account unchecked. As in Kratos, its verifiable addresses follow its traits. */
  put(given: Account): Account {
    const account = { ...given, identity: this.#completed(given) };
    const { id } = account.identity;
    if (this.find(id)) this.#release(id);
    else this.#isSorted = false;
    const claims = this.#claims(account);
    for (const claim of claims) this.#owners.set(claim, [...this.#owners.get(claim) ?? [], id]);
    this.#accounts.set(id, { account, claims });
    return account;
  }

  remove(id: string): boolean {
    if (!this.find(id)) return false;
    this.#isSorted = false;
    this.#release(id);
    return this.#accounts.delete(id);
  }

  #completed(account: Account): Identity {
    const { verifiable_addresses: known, credentials: given, ...identity } = account.identity;
    const addresses = this.addresses(account, "verifyVia").map((address) =>
      known?.find(({ value }) => value === address.value) ?? { ...address, verified: false }
    );
    const { password: _, totp: __, ...credentials } = given ?? {};
    if (account.totpSecret) credentials.totp = { identifiers: [identity.id] };
    return {
      ...identity,
      ...addresses.length > 0 && { verifiable_addresses: addresses },
      ...Object.keys(credentials).length > 0 && { credentials },
    };
  }

  #claimants(claim: string): Account[] {
    return (this.#owners.get(claim) ?? []).toSorted().map((id) => this.find(id)!);
  }

  #claims(account: Account): string[] {
    const addresses = this.addresses(account, "recoverVia").map(({ value }) => value);
    const logins = socialLoginsOf(account.identity).map((login) => socialClaim(login.identifier));
    const { external_id: externalId } = account.identity;
    const external = externalId ? [`EXTERNAL ${externalId}`] : [];
    return [...new Set([...this.identifiers(account), ...addresses, ...logins, ...external])];
  }

  #release(id: string): void {
    for (const claim of this.#accounts.get(id)!.claims) {
      const others = this.#owners.get(claim)!.filter((owner) => owner !== id);
      if (others.length > 0) this.#owners.set(claim, others);
      else this.#owners.delete(claim);
    }
  }

  #positionAfter(id: string): number {
    if (!this.#isSorted) {
      const known = new Set(this.#sortedIds);
      const added = this.#accounts.keys().filter((id) => !known.has(id));
      // The sorted ids come first, which leaves the sort little to do.
      this.#sortedIds = [...this.#sortedIds.filter((id) => this.#accounts.has(id)), ...added]
        .sort();
      this.#isSorted = true;
    }
    let [low, high] = [0, this.#sortedIds.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#sortedIds[middle]! <= id) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
