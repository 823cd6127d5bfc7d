import type { Services } from "@/lib/app/services.ts";
import type { Config } from "@/lib/app/settings/config.ts";
import { AppError } from "@/lib/base/errors.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import { pointersOf } from "@/lib/users/model/mapping.ts";
import type { Schemas } from "@/lib/users/model/schemas.ts";
import type { PageRequest, UserSource } from "@/lib/users/model/selection.ts";
import { summarize } from "@/lib/users/model/summarize.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { parseSearch } from "@/lib/users/search/match.ts";
import type { Draft } from "./build_draft.ts";

export function splitEmail(email: string): { local: string; domain: string } {
  const address = email.trim().toLowerCase();
  const at = address.lastIndexOf("@");
  return { local: address.slice(0, Math.max(at, 0)), domain: address.slice(at + 1) };
}

/** The addresses that conflict with this one: itself, then its local part in its domain groups. */
export function conflictingAddresses(email: string, { emailPolicy }: Config): string[] {
  const { local, domain } = splitEmail(email);
  const group = emailPolicy.domainGroups.filter((domains) => domains.includes(domain)).flat();
  return [...new Set([domain, ...group])].map((domain) => `${local}@${domain}`);
}

/** The lock names for an address. Conflicting addresses share at least one. */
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

type Kind = "email" | "loginIds";

const CANDIDATES_PER_PAGE = 1000;
const MAX_CANDIDATES = 20_000;

function holds(user: UserSummary, kind: Kind, value: string): boolean {
  return [user[kind]].flat().some((held) => held.trim().toLowerCase() === value);
}

interface Candidates {
  ids: string[];
  /** False if the search had more matches than were read. */
  isComplete: boolean;
}

async function candidatesIn(
  source: UserSource,
  kind: Kind,
  value: string,
  maxMatches: number,
): Promise<Candidates> {
  const request: PageRequest = {
    terms: parseSearch(value),
    tenantIds: null,
    sort: "createdAt",
    direction: "asc",
    after: null,
    limit: Math.min(CANDIDATES_PER_PAGE, maxMatches + 1),
  };
  const ids: string[] = [];
  for (let read = 0; read <= maxMatches; read += request.limit) {
    const rows = await source.page(request);
    ids.push(...rows.filter(({ user }) => holds(user, kind, value)).map(({ id }) => id));
    if (rows.length < request.limit) return { ids, isComplete: true };
    request.after = rows.at(-1)!;
  }
  return { ids, isComplete: false };
}

/**
 * Finds who has an email or a login ID, in any tenant. Kratos answers for its identifiers; for other
 * traits the mirror names candidates and Kratos confirms them. An instance caches its answers.
 * Where it cannot be sure, it throws 409 `uniqueness_unknown` or 503.
 */
export class Holders {
  readonly #answers = new Map<string, Promise<Identity[]>>();

  constructor(
    private readonly services: Services,
    private readonly schemas: Schemas,
    private readonly maxCandidates = MAX_CANDIDATES,
  ) {}

  of(kind: Kind, text: string): Promise<Identity[]> {
    const value = text.trim().toLowerCase();
    const key = `${kind} ${value}`;
    if (!this.#answers.has(key)) this.#answers.set(key, this.#find(kind, value));
    return this.#answers.get(key)!;
  }

  /**
   * Takes values to be free without asking, if Kratos is sure to refuse them otherwise. It keeps
   * identifiers unique within one sign-in method only.
   */
  assumeFree(kind: Kind, texts: readonly string[]): void {
    if (!this.#kratosKnowsAll(kind, "password")) return;
    for (const text of texts) {
      this.#answers.set(`${kind} ${text.trim().toLowerCase()}`, Promise.resolve([]));
    }
  }

  /** The users, other than `userId`, whose address conflicts with this one under the email policy. */
  async conflicts(email: string, userId: string | null): Promise<Identity[]> {
    const addresses = conflictingAddresses(email, this.services.settings.config);
    const found = await Promise.all(addresses.map((address) => this.of("email", address)));
    return found.flat().filter(({ id }) => id !== userId);
  }

  async #find(kind: Kind, value: string): Promise<Identity[]> {
    if (value === "") return [];
    const { kratos, sources } = this.services;
    const found = await kratos.findByIdentifier(value);
    if (found.length > 0 || this.#kratosKnowsAll(kind)) return found;

    const { ids, isComplete } = await sources
      .readCurrent((source) => candidatesIn(source, kind, value, this.maxCandidates));
    const holders = (await kratos.getMany(ids))
      .filter((identity) => holds(this.schemas.summarize(identity), kind, value));
    if (holders.length > 0 || isComplete) return holders;
    const message =
      `${kind}: over ${this.maxCandidates} users match this text, too many to check ` +
      "that it is free; choose a longer one, or mark the trait as a credential identifier";
    throw new AppError(409, "uniqueness_unknown", message, { field: kind });
  }

  #kratosKnowsAll(kind: Kind, method?: string): boolean {
    return this.schemas.all.every((schema) => {
      const pointers = pointersOf(this.schemas.mappingOf(schema.id).fields[kind]);
      if (pointers.every((at) => schema.forbids(at))) return true;
      const inUse = pointers.filter((at) => schema.at(at) || !at.startsWith("/traits/"));
      const hasMethod = (at: string): boolean =>
        !method ||
        schema.textTraits().some((trait) =>
          [at, `${at}/*`].includes(trait.pointer) && trait.signInMethods.includes(method)
        );
      return inUse.length > 0 && inUse.every((at) => schema.isIdentifier(at) && hasMethod(at));
    });
  }
}

export function emailTaken(byPolicy: boolean): AppError {
  const message = byPolicy
    ? "email: another user has this local part in one of the company's domains"
    : "email: another user has this address";
  const code = byPolicy ? "local_part_taken" : "email_taken";
  return new AppError(409, code, message, { field: "email" });
}

/** The email and the login IDs that a draft adds. */
export function newIdentifiers(
  { before, after, mapping }: Draft,
): { email: string | null; loginIds: string[] } {
  const [was, now] = [summarize(before, [], mapping), summarize(after, [], mapping)];
  const held = was.loginIds.map(loginIdClaim);
  return {
    email: now.email && now.email.toLowerCase() !== was.email.toLowerCase() ? now.email : null,
    loginIds: now.loginIds.filter((loginId) => !held.includes(loginIdClaim(loginId))),
  };
}

/** @throws {AppError} 409 naming the field that clashes with another user's. */
export async function requireUnique(draft: Draft, holders: Holders): Promise<void> {
  const { email, loginIds } = newIdentifiers(draft);
  const isOther = ({ id }: { id: string }): boolean => id !== draft.before.id;
  if (email !== null && (await holders.conflicts(email, draft.before.id)).length > 0) {
    throw emailTaken(!(await holders.of("email", email)).some(isOther));
  }
  for (const loginId of loginIds) {
    if (!(await holders.of("loginIds", loginId)).some(isOther)) continue;
    const message = "loginIds: another user has this login ID";
    throw new AppError(409, "login_id_taken", message, { field: "loginIds" });
  }
}

/**
 * Adds a draft's user and new identifiers to `claimed`, which holds those of earlier writes.
 * @throws {AppError} 409 `repeated_in_batch`, and then adds nothing.
 */
export function claim(draft: Draft, claimed: Set<string>, config: Config): void {
  const { email, loginIds } = newIdentifiers(draft);
  const claims = {
    id: draft.before.id ? [`user ${draft.before.id}`] : [],
    email: email === null ? [] : emailClaims(email, config),
    loginIds: loginIds.map(loginIdClaim),
  };
  for (const [field, names] of Object.entries(claims)) {
    if (!names.some((name) => claimed.has(name))) continue;
    const what = { id: "user", email: "address or local part" }[field] ?? "login ID";
    const message = `${field}: an earlier row has the same ${what}`;
    throw new AppError(409, "repeated_in_batch", message, { field });
  }
  for (const name of Object.values(claims).flat()) claimed.add(name);
}
