import { makePerson, type Person } from "@/tools/people/person.ts";
import { makeTenants } from "@/tools/people/tenants.ts";

export const TENANTS = makeTenants(5000);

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
