/** The benchmark's stand-ins and Redis, in a process of their own so that their heap is not measured. */
import { makePerson } from "@/tools/people/person.ts";
import { startBackends } from "@/tools/stack/backends.ts";
import { churn, SCOPE_SIZES, someTeams, TENANTS } from "./population.ts";

const users = Number(Deno.args[0]);
const backends = await startBackends(TENANTS);
const { kratos, keto } = backends;
backends.addPeople(users);
const adminId = makePerson(0, TENANTS).identity.id;
keto.grantGlobal(adminId);
const tokens: Record<number, string> = { 0: kratos.sessionFor(adminId) };
const others = kratos.identities().filter(({ id, state }) => id !== adminId && state === "active");
SCOPE_SIZES.forEach((size, at) => {
  for (const tenantId of someTeams(size)) keto.grantTenant(others[at]!.id, tenantId);
  tokens[size] = kratos.sessionFor(others[at]!.id);
});

function applyChurn(): Response {
  for (const change of churn(users)) {
    if (typeof change === "string") {
      kratos.remove(change);
      continue;
    }
    kratos.put(change.identity);
    for (const tenantId of change.joinedTenantIds) keto.join(change.identity.id, tenantId);
  }
  // Sorts the new ids now, rather than inside a timed request.
  kratos.identities();
  return new Response();
}

Deno.serve({
  hostname: "127.0.0.1",
  port: 0,
  onListen({ port }): void {
    const churnUrl = `http://127.0.0.1:${port}`;
    console.log(
      `READY ${JSON.stringify({ env: backends.env, tokens, churnUrl })}`,
    );
  },
}, applyChurn);
