import { makePerson, type Person } from "@/tools/people/person.ts";
import { makeTenants } from "@/tools/people/tenants.ts";

export const TENANTS = makeTenants(5000);

/** The sizes of the scopes that queries are asked in. */
export const SCOPE_SIZES = [1, 40, 2000] as const;

/** The ids of this many teams, spread over small and large ones. */
export function someTeams(count: number): string[] {
  const parents = new Set(TENANTS.map(({ parentId }) => parentId));
  const teams = TENANTS.filter(({ id }) => !parents.has(id));
  return Array.from(
    { length: count },
    (_, at) => teams[Math.floor((at + 0.5) * teams.length / count)]!.id,
  );
}

/** Churn picks users by their index modulo 15. Three remainders make 20%. */
const [CHANGED, DELETED, ADDED] = [4, 9, 14];

/** The people whom churn changes or adds, and the ids of those whom it deletes. */
export function* churn(users: number): Generator<Person | string> {
  for (let index = 0; index < users; index++) {
    const remainder = index % 15;
    if (remainder === DELETED) yield makePerson(index, TENANTS).identity.id;
    if (remainder !== CHANGED && remainder !== ADDED) continue;

    const person = makePerson(users + index, TENANTS);
    // A changed user keeps only the id and creation time. Added users are newer than all others.
    const { id, created_at } = remainder === CHANGED ? makePerson(index, TENANTS).identity : {
      id: person.identity.id,
      created_at: new Date(Date.UTC(2026, 6) + index * 1001).toISOString(),
    };
    yield { ...person, identity: { ...person.identity, id, created_at } };
  }
}
