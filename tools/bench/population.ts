import { makePerson, type Person } from "@/tools/people/person.ts";
import { makeTenants } from "@/tools/people/tenants.ts";

export const TENANTS = makeTenants(5000);

/** What churn does to one of every 15 users, three times over: 20% in all. */
const [CHANGED, DELETED, ADDED] = [4, 9, 14];

/** The people whom churn changes or adds, and the ids of those whom it deletes. */
export function* churn(users: number): Generator<Person | string> {
  for (let index = 0; index < users; index++) {
    const fate = index % 15;
    if (fate === DELETED) yield makePerson(index, TENANTS).identity.id;
    if (fate !== CHANGED && fate !== ADDED) continue;

    const person = makePerson(users + index, TENANTS);
    // A changed user keeps only id and age. Newcomers are all newest, as they are in life.
    const { id, created_at } = fate === CHANGED ? makePerson(index, TENANTS).identity : {
      id: person.identity.id,
      created_at: new Date(Date.UTC(2026, 6) + index * 1001).toISOString(),
    };
    yield { ...person, identity: { ...person.identity, id, created_at } };
  }
}
