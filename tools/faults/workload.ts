import { setTimeout as sleep } from "node:timers/promises";
import type { UserPage } from "@/lib/users/item.ts";
import type { Random } from "@/tools/people/random.ts";
import { POPULATION, type Rig } from "./rig.ts";

export interface Tally {
  /** Changes that Roster made or was told of, and acknowledged. */
  writes: number;
  /** Answers marked `ready` that were checked against such a change. */
  readyAnswers: number;
  /** Answers with any other status, or an error. */
  otherAnswers: number;
}

const USERS = "/v1/admin/users";

/** Makes one change to a user of its own. Gives the name now expected, null if deleted, or nothing. */
async function change(
  rig: Rig,
  random: Random,
  email: string,
  name: string,
): Promise<string | null | undefined> {
  const { kratos, keto, tenants } = rig.backends;
  const app = random.below(2);
  const user = kratos.identities().find(({ traits }) =>
    (traits as { email: string }).email === email
  );
  const remove = user !== undefined && random.chance(0.2);

  let status: number;
  if (random.chance(0.5)) {
    const id = user?.id ?? random.uuid();
    if (remove) kratos.remove(id);
    else kratos.put({ ...user, id, traits: { email, name } });
    if (!remove && random.chance(0.3)) keto.join(id, random.pick(tenants).id);
    ({ status } = await rig.call(app, "POST", "/v1/hooks/kratos", { identity_id: id }));
  } else if (user === undefined) {
    ({ status } = await rig.call(app, "POST", USERS, { email, name }));
  } else {
    ({ status } = await rig.call(
      app,
      remove ? "DELETE" : "PATCH",
      `${USERS}/${user.id}`,
      remove ? undefined : { name },
    ));
  }
  if (status >= 400 && status < 500 && status !== 409) {
    throw new Error(`A write answered ${status}`);
  }
  return status >= 200 && status < 300 ? (remove ? null : name) : undefined;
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
    if (expected === undefined) continue;
    tally.writes++;
    const { status, body } = await rig.call<UserPage>(
      random.below(2),
      "GET",
      `${USERS}?search=${email}`,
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
    if (found !== expected) {
      throw new Error(`A ready list showed ${found} for ${email}, not ${expected}`);
    }
    tally.readyAnswers++;
  }
}

/** Edits users behind Roster's back, which only a sync can find. */
export async function meddle(rig: Rig, random: Random, stop: AbortSignal): Promise<void> {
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
