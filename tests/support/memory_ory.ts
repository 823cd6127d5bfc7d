import type { Person } from "@/tools/people/person.ts";

/** Just what a mirror reads from Kratos and Keto, without HTTP, for tests that make many calls. */
export class MemoryOry {
  readonly #people = new Map<string, Person>();

  put(person: Person) {
    this.#people.set(person.identity.id, person);
    return person.identity.id;
  }

  remove(id: string) {
    this.#people.delete(id);
    return id;
  }

  ids() {
    return [...this.#people.keys()].sort();
  }

  count() {
    return Promise.resolve(this.#people.size);
  }

  lookUp(ids: Iterable<string>) {
    const identities = [...ids].flatMap((id) => this.#people.get(id)?.identity ?? []);
    return Promise.resolve({ identities, unreadable: [] });
  }

  async page(after: string | null) {
    const ids = this.ids().filter((id) => id > (after ?? ""));
    return { ...await this.lookUp(ids.slice(0, 100)), next: ids.length > 100 ? ids[99]! : null };
  }

  joinedTenants(id: string) {
    return Promise.resolve(this.#people.get(id)?.joinedTenantIds ?? []);
  }

  async *memberships() {
    for (const [userId, { joinedTenantIds }] of this.#people) {
      yield joinedTenantIds.map((tenantId) => ({ userId, tenantId }));
    }
  }
}
