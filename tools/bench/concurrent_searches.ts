import type { UserPage } from "@/lib/users/read/item.ts";
import { makePerson } from "@/tools/people/person.ts";
import { Random } from "@/tools/people/random.ts";
import { TENANTS } from "./population.ts";
import { quantile, timed } from "./timing.ts";

export interface ConcurrentSearches {
  perSecond: number;
  medianMs: number;
  p99Ms: number;
  errors: number;
}

const ADMINS = 32;
const MAX_MS = 30_000;

/** The start of someone's name or email, as an admin types it. */
function someSearch(random: Random): string {
  const { name, email } = makePerson(random.below(3500), TENANTS).identity.traits;
  const text = random.chance(0.6) && typeof name === "string" ? name : email;
  return text.slice(0, 1 + random.below(Math.min(text.length, 8)));
}

/** 32 admins search over HTTP, with no pause, until `work` is done or for 30 seconds. */
export async function searchDuring(
  url: string,
  token: string,
  work: Promise<unknown>,
): Promise<ConcurrentSearches> {
  const began = performance.now();
  let end = began + MAX_MS;
  const done = work.then(() => end = Math.min(end, performance.now()));
  const times: number[] = [];
  let errors = 0;

  async function admin(random: Random): Promise<void> {
    while (performance.now() < end) {
      const query = new URLSearchParams({
        search: someSearch(random),
        sort: random.pick(["createdAt", "name"]),
      });
      const { ms, value: page } = await timed(() =>
        fetch(`${url}/v1/admin/users?${query}`, { headers: { "X-Session-Token": token } })
          .then((reply): Promise<Partial<UserPage>> => reply.json(), () => null)
      );
      times.push(ms);
      if (page?.source !== "mirror") errors++;
    }
  }
  await Promise.all(Array.from({ length: ADMINS }, (_, number) => admin(new Random(1, 9, number))));
  const perSecond = times.length / (performance.now() - began) * 1000;
  await done;
  return { perSecond, medianMs: quantile(times, 0.5), p99Ms: quantile(times, 0.99), errors };
}
