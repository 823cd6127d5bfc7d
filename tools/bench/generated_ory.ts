import type { Identity } from "@/lib/ory/identity.ts";
import { makePerson, type Person } from "@/tools/people/person.ts";
import { TENANTS } from "./population.ts";

const PAGE_SIZE = 500;

type Found = { identities: Identity[]; unreadable: string[] };

/**
 * What a mirror reads from Kratos and Keto, for more users than the stand-ins can hold. It keeps only
 * their order, and makes each person again when asked.
 */
export class GeneratedOry {
  /** The people's indexes, in id order. */
  readonly #order: Uint32Array;
  readonly #memberships: { userId: string; tenantId: string }[] = [];

  constructor(users: number) {
    const ids = Array.from({ length: users }, (_, index) => {
      const { identity: { id }, joinedTenantIds } = makePerson(index, TENANTS);
      for (const tenantId of joinedTenantIds) this.#memberships.push({ userId: id, tenantId });
      // Sorting by the first 52 bits takes far less memory than keeping the ids.
      return parseInt(id.replaceAll("-", "").slice(0, 13), 16);
    });
    const idOf = (index: number): string => makePerson(index, TENANTS).identity.id;
    this.#order = Uint32Array.from(ids.keys())
      .sort((a, b) => ids[a]! - ids[b]! || (idOf(a) < idOf(b) ? -1 : 1));
  }

  count(): Promise<number> {
    return Promise.resolve(this.#order.length);
  }

  page(after: string | null): Promise<Found & { next: string | null }> {
    const start = this.#countUpTo(after ?? "");
    const length = Math.min(PAGE_SIZE, this.#order.length - start);
    const identities = Array.from({ length }, (_, at) => this.#person(start + at).identity);
    const next = start + length < this.#order.length ? identities.at(-1)!.id : null;
    return Promise.resolve({ identities, unreadable: [], next });
  }

  lookUp(ids: Iterable<string>): Promise<Found> {
    const identities = [...ids].flatMap((id) => this.#find(id)?.identity ?? []);
    return Promise.resolve({ identities, unreadable: [] });
  }

  joinedTenants(id: string): Promise<string[]> {
    return Promise.resolve(this.#find(id)?.joinedTenantIds ?? []);
  }

  async *memberships(): AsyncGenerator<{ userId: string; tenantId: string }[]> {
    yield this.#memberships;
  }

  #person(position: number): Person {
    return makePerson(this.#order[position]!, TENANTS);
  }

  #find(id: string): Person | undefined {
    const person = this.#person(Math.max(this.#countUpTo(id) - 1, 0));
    return person.identity.id === id ? person : undefined;
  }

  /** How many ids are at most this one. */
  #countUpTo(id: string): number {
    let [low, high] = [0, this.#order.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#person(middle).identity.id <= id) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
