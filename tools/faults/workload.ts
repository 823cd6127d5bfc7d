import { setTimeout as sleep } from "node:timers/promises";
import type { UserPage } from "@/lib/users/read/item.ts";
import type { Random } from "@/tools/people/random.ts";
import { POPULATION, type Reply, type Rig } from "./rig.ts";

export interface Tally {
  /** Changes that Roster made or was told of, and acknowledged. */
  writes: number;
  /** Answers marked `ready` that were checked against such a change. */
  readyAnswers: number;
  /** Answers with any other status, or an error. */
  otherAnswers: number;
}

const USERS = "/v1/admin/users";

/** A change that Roster acknowledged: the user's name after it, or null if it was a deletion. */
interface Acknowledged {
  id: string;
  name: string | null;
}

/** Creates, renames or deletes the user with this email: through Roster, or in Kratos with a hook. */
async function change(
  rig: Rig,
  random: Random,
  email: string,
  newName: string,
): Promise<Acknowledged | null> {
  const { kratos, keto, tenants } = rig.backends;
  const app = random.below(2);
  const user = kratos.identities().find(({ traits }) =>
    (traits as { email: string }).email === email
  );
  const name = user && random.chance(0.2) ? null : newName;

  let id = user?.id ?? random.uuid();
  let reply: Reply<{ id: string } | null>;
  if (random.chance(0.5)) {
    if (name === null) kratos.remove(id);
    else kratos.put({ ...user, id, traits: { email, name } });
    if (name !== null && random.chance(0.3)) keto.join(id, random.pick(tenants).id);
    reply = await rig.call(app, "POST", "/v1/hooks/kratos", { identity_id: id });
  } else if (user === undefined) {
    reply = await rig.call(app, "POST", USERS, { email, name });
    id = reply.body?.id ?? id;
  } else {
    reply = await (name === null
      ? rig.call(app, "DELETE", `${USERS}/${id}`)
      : rig.call(app, "PATCH", `${USERS}/${id}`, { name }));
  }
  const { status } = reply;
  if (status >= 400 && status <= 500 && status !== 409) {
    throw new Error(`A write answered ${status}`);
  }
  return status >= 200 && status < 300 ? { id, name } : null;
}

/** Changes one user again and again. No answer marked `ready` may lack an acknowledged change. */
export async function writeAndRead(
  rig: Rig,
  random: Random,
  email: string,
  tally: Tally,
  stop: AbortSignal,
): Promise<void> {
  for (let turn = 0; !stop.aborted; turn++, await sleep(random.below(80))) {
    const expected = await change(rig, random, email, `이름${turn}`);
    if (expected === null) continue;
    tally.writes++;
    const { status, body } = await rig.call<UserPage>(
      random.below(2),
      "GET",
      `${USERS}?search=${expected.id}`,
    );
    if (status === 500) throw new Error("The list answered 500");
    if (status === 200 && body.identityTotal < POPULATION) {
      throw new Error(`A ${body.mirrorStatus} list held only ${body.identityTotal} users`);
    }
    if (status !== 200 || body.mirrorStatus !== "ready") {
      tally.otherAnswers++;
      continue;
    }
    const found = body.items[0]?.name ?? null;
    if (found !== expected.name) {
      throw new Error(`A ready list showed ${found} for ${email}, not ${expected.name}`);
    }
    tally.readyAnswers++;
  }
}

/** Edits users directly in Kratos and Keto, with no web hook: only a sync finds these changes. */
export async function editUnannounced(rig: Rig, random: Random, stop: AbortSignal): Promise<void> {
  const { kratos, keto, tenants } = rig.backends;
  const people = kratos.identities().filter(({ metadata_public }) => metadata_public !== null);
  for (; !stop.aborted; await sleep(random.below(100))) {
    const person = random.pick(people);
    kratos.put({
      ...person,
      traits: { ...person.traits as object, name: `몰래${random.below(1000)}` },
    });
    keto[random.pick(["join", "leave"] as const)](person.id, random.pick(tenants.slice(0, 3)).id);
  }
}
