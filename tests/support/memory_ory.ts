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

  getMany(ids: Iterable<string>) {
    return Promise.resolve([...ids].flatMap((id) => this.#people.get(id)?.identity ?? []));
  }

  async page(after: string | null) {
    const ids = this.ids().filter((id) => id > (after ?? ""));
    const identities = await this.getMany(ids.slice(0, 100));
    return { identities, unreadable: [], next: ids.length > 100 ? ids[99]! : null };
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
