import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import type { Identity } from "@/lib/ory/identity.ts";
import type { UserPage } from "@/lib/users/read/item.ts";
import type { Random } from "@/tools/people/random.ts";
import { POPULATION, type Reply, type Rig, USERS } from "./rig.ts";

export interface Tally {
  /** Changes that Roster made, tried to make or was told of, and that it replied to. */
  writes: number;
  /** Answers marked `ready` that were checked against Kratos and Keto after such a change. */
  readyAnswers: number;
  /** Answers with any other status, or an error. */
  otherAnswers: number;
}

/** What the workload changes of a user. */
interface Facts {
  id: string;
  name: string;
  tenantIds: string[];
}

export function newEmail(): string {
  return `${crypto.randomUUID()}@faults.example`;
}

/** Removes the users that earlier seeds added, so that a list short of a partition is below `POPULATION`. */
export function removeAddedUsers({ backends: { kratos } }: Rig): void {
  for (const { id, traits } of kratos.identities()) {
    if (/@(faults|unannounced)\.example$/.test((traits as { email: string }).email)) {
      kratos.remove(id);
    }
  }
}

function identityOf({ backends }: Rig, email: string): Identity | undefined {
  return backends.kratos.identities().find(({ traits }) =>
    (traits as { email: string }).email === email
  );
}

/** The user as Kratos and Keto have them; null if there is none. */
function factsOf(rig: Rig, email: string): Facts | null {
  const identity = identityOf(rig, email);
  if (!identity) return null;
  const joined = rig.backends.keto.tuples()
    .filter(({ subject_set }) => subject_set?.object === identity.id).map(({ object }) => object);
  const { name = "" } = identity.traits as { name?: string };
  return { id: identity.id, name, tenantIds: [...new Set(joined)].sort() };
}

/**
 * Searches for the user with this email, and says whether the answer was `ready` and compared.
 * @throws if an answer marked `ready` differs from Kratos and Keto.
 */
export async function checkList(rig: Rig, app: number, email: string): Promise<boolean> {
  const [expected, restores] = [factsOf(rig, email), rig.restores];
  // An email alone would be looked up in Kratos, which would hide a mirror that lacks the user.
  const search = `${email}+${email}`;
  const { status, body } = await rig.call<UserPage>(app, "GET", `${USERS}?search=${search}`);
  if (status === 500) throw new Error("The list answered 500");
  // A request reads the status once, so one that spans a restore has the status from before it.
  if (status !== 200 || rig.restores !== restores) return false;
  if (body.identityTotal < POPULATION) {
    throw new Error(`A ${body.mirrorStatus} list held only ${body.identityTotal} users`);
  }
  if (body.mirrorStatus !== "ready") return false;
  const [found = null] = body.items.map(({ id, name, tenants }): Facts => (
    { id, name, tenantIds: tenants.map((tenant) => tenant.id).sort() }
  ));
  // A late commit may land during the request.
  if ([expected, factsOf(rig, email)].some((facts) => isDeepStrictEqual(found, facts))) return true;
  const [shown, stored] = [found, expected].map((facts) => JSON.stringify(facts));
  throw new Error(`A ready list showed ${shown} for ${email}, not ${stored}`);
}

type Change = (rig: Rig, random: Random, email: string, name: string) => Promise<Reply<unknown>>;

function someTenants({ backends }: Rig, random: Random): string[] {
  return backends.tenants.slice(0, 3).filter(() => random.chance(0.4)).map(({ slug }) => slug);
}

/** Creates the user, deletes them, or changes their name and memberships. */
const throughApi: Change = (rig, random, email, name) => {
  const [app, user] = [random.below(2), identityOf(rig, email)];
  const fields = { name, joinedTenantSlugs: someTenants(rig, random) };
  if (!user) return rig.call(app, "POST", USERS, { email, ...fields });
  if (random.chance(0.3)) return rig.call(app, "DELETE", `${USERS}/${user.id}`);
  return rig.call(app, "PATCH", `${USERS}/${user.id}`, fields);
};

const throughImport: Change = (rig, random, email, name) => {
  const file = `email,name,joinedTenants\n${email},${name},${someTenants(rig, random).join(";")}\n`;
  return rig.call(random.below(2), "POST", `${USERS}/import`, file);
};

/** Changes the user in Kratos and Keto, and calls the web hook. */
const throughHook: Change = async (rig, random, email, name) => {
  const { kratos, keto, tenants } = rig.backends;
  const user = identityOf(rig, email);
  const id = user?.id ?? crypto.randomUUID();
  if (user && random.chance(0.2)) {
    kratos.remove(id);
  } else {
    kratos.put({ ...user, id, traits: { email, name } });
    if (random.chance(0.3)) keto.join(id, random.pick(tenants).id);
  }
  return await rig.call(random.below(2), "POST", "/v1/hooks/kratos", { identity_id: id });
};

/**
 * Changes one user again and again. Once Roster has replied, with a success or an error, no answer
 * marked `ready` may differ from Kratos and Keto.
 */
export async function writeAndRead(
  rig: Rig,
  random: Random,
  tally: Tally,
  stop: AbortSignal,
): Promise<void> {
  for (let email = newEmail(); !stop.aborted; await sleep(random.below(500))) {
    const change = random.pick([throughApi, throughApi, throughImport, throughHook]);
    const { status } = await change(rig, random, email, `이름${random.below(1e9)}`);
    // A late deletion gives 404, a lock 409, and the limit on imports at once 429.
    const isExpected = status === 404 || status === 409 ||
      (status === 429 && change === throughImport);
    if (status >= 400 && status <= 500 && !isExpected) {
      throw new Error(`A write answered ${status}`);
    }
    // The instance was killed. The mirror may lack that change for 30 seconds, so move to a new user.
    if (status === 0) {
      email = newEmail();
      continue;
    }
    tally.writes++;
    tally[await checkList(rig, random.below(2), email) ? "readyAnswers" : "otherAnswers"]++;
  }
}

/** Edits users directly in Kratos and Keto, with no web hook: only a sync finds these changes. */
export async function editUnannounced(rig: Rig, random: Random, stop: AbortSignal): Promise<void> {
  const { kratos, keto, tenants } = rig.backends;
  const people = kratos.identities().filter(({ metadata_public }) => metadata_public !== null);
  for (; !stop.aborted; await sleep(random.below(200))) {
    const person = random.pick(people);
    kratos.put({
      ...person,
      traits: { ...person.traits as object, name: `몰래${random.below(1000)}` },
    });
    keto[random.pick(["join", "leave"] as const)](person.id, random.pick(tenants.slice(0, 3)).id);
  }
}
