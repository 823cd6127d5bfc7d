import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { assemble } from "es-hangul";
import { DEFAULT_TUNING } from "@/lib/mirror/index/tuning.ts";
import { sortKey, SORTS } from "@/lib/users/model/sort.ts";
import { STATUSES } from "@/lib/users/model/summary.ts";
import { Snapshot } from "@/lib/users/read/fallback.ts";
import { keystrokes } from "@/lib/users/search/hangul.ts";
import { parseSearch } from "@/lib/users/search/match.ts";
import { MemoryOry } from "@/tests/support/memory_ory.ts";
import { openMirror } from "@/tests/support/mirror.ts";
import { makePerson } from "@/tools/people/person.ts";
import { Random } from "@/tools/people/random.ts";
import { makeTenants } from "@/tools/people/tenants.ts";
import { startRedis } from "@/tools/provision/redis.ts";

const tenants = makeTenants(24);
const AWKWARD = [
  "",
  " ",
  "😀 a",
  "\uffee",
  "ㅎㅎ",
  "a\0b\x01c",
  "%_*[\\",
  "Ａｄａ",
  "한지우".normalize("NFD"),
  "x".repeat(400),
];

/** A person who now and then has an awkward name, a twin's name and time, or no tenant. */
function somebody(random, index) {
  const person = makePerson(index, random.chance(0.05) ? [] : tenants);
  if (random.chance(0.1)) person.identity.traits.name = random.pick(AWKWARD);
  if (random.chance(0.2)) person.identity.schema_id = "b=c:d";
  if (random.chance(0.15)) {
    person.identity.traits.name = "김민수";
    person.identity.created_at = "2027-01-01T00:00:00.5Z";
  }
  return person;
}

function someTerm(random, user) {
  const piece = (text) => {
    const start = random.below(text.length);
    return [...text].slice(start, start + 1 + random.below(6)).join("");
  };
  const keys = [...keystrokes(user.name.replace(/[^가-힣]/g, ""))];
  return random.pick([
    () => piece(user.name),
    () => piece(user.email),
    () => piece(user.phone ?? "010"),
    () => piece(user.metadata.department),
    () => piece(user.metadata.employee_number),
    () => keys.length > 0 ? assemble(keys.slice(0, 1 + random.below(keys.length))) : "김",
    () => random.pick(["ㄱ", "ㄱㅁ", "ㅇㅈ", "ㄳ", "ㅏ", "example", "zzzq", "-", "0-1", "e"]),
    () => random.pick([user.id, user.email, user.phone ?? "", user.name]),
  ])();
}

function someRequest(random, users) {
  const user = random.pick(users);
  const search = Array.from(
    { length: random.pick([0, 1, 1, 1, 2, 3]) },
    () => someTerm(random, user),
  );
  const sometimes = (chance, values) => random.chance(chance) ? random.pick(values) : undefined;
  const times = [user, random.pick(users), { createdAt: "2024-01-01" }, { createdAt: "9999-12-31" }]
    .map((one) => sortKey(one, "createdAt"));
  const share = random.pick([0.05, 0.4, 0.9]);
  return {
    terms: parseSearch(search.join(" ")),
    tenantIds: random.chance(0.6)
      ? null
      : new Set(tenants.filter(() => random.chance(share)).map(({ id }) => id)),
    filters: {
      status: sometimes(0.3, STATUSES),
      verified: sometimes(0.15, ["true", "false"]),
      secondFactor: sometimes(0.15, ["true", "false"]),
      provider: sometimes(0.1, ["google", "kakao", "okta", "unused"]),
      schemaId: sometimes(0.1, ["default", "b=c:d", "unused"]),
    },
    createdFrom: sometimes(0.15, times),
    createdTo: sometimes(0.15, times),
    sort: random.pick(SORTS),
    direction: random.pick(["asc", "desc"]),
    limit: random.pick([1, 3, 10, 51]),
    after: null,
  };
}

describe("the index", () => {
  let redis;
  beforeAll(async () => void (redis = await startRedis()));
  afterAll(() => redis.stop());

  const tunings = {
    "as tuned": {},
    "narrowing by rank at every size": { few: 0, budget: 400, minBucketSize: 1, bulkFrom: 1 },
    "with buckets too full to take whole": { few: 2, budget: 8, minBucketSize: 60, bulkFrom: 10 },
    "growing a few columns a call": { growthBytes: 2000 },
    "in 3 partitions": { indexPartitions: 3 },
    "in 7 partitions, narrowing by rank": {
      indexPartitions: 7,
      pageMargin: 0,
      few: 0,
      minBucketSize: 1,
      bulkFrom: 1,
    },
  };
  Object.entries(tunings).forEach(([name, { indexPartitions, ...changes }], seed) => {
    const tuning = { ...DEFAULT_TUNING, ...changes };
    it(`equals the plain function across searches, filters, scopes, cursors and updates, ${name}`, async () => {
      const random = new Random(seed, 0, 0);
      const ory = new MemoryOry();
      let people = 0;
      while (people < 500) ory.put(somebody(random, people++));
      const { mirror, origin } = openMirror({
        url: redis.url,
        prefix: `{${seed}}:`,
        ory,
        tuning,
        indexPartitions,
      });
      // Scopes that are used again must follow the writes in between.
      const earlier = [];
      let rowsSeen = 0;

      for (let round = 0; round < 5; round++) {
        if (round % 2 === 0) expect((await mirror.syncer.run()).error).toBeNull();
        const source = mirror.source((await mirror.control.read()).serving);
        const users = await origin.users(ory.ids());
        const plain = new Snapshot(users, origin.mapping);

        const requests = Array.from({ length: 40 }, () => someRequest(random, users));
        for (const request of [...requests, ...earlier.splice(0, 15, ...requests.slice(0, 15))]) {
          const scope = random.pick([null, request.tenantIds, random.pick(requests).tenantIds]);
          expect(await source.countedPage(request, scope)).toEqual(
            await plain.countedPage(request, scope),
          );
          if (random.chance(0.25)) {
            expect(await source.count(request)).toEqual(await plain.count(request));
            expect(await source.facets(request)).toEqual(await plain.facets(request));
          }
          // The start, the page after it, and pages after positions that the query need not hold.
          const { sort, direction } = request;
          const anywhere = await plain.page({
            sort,
            direction,
            terms: [],
            tenantIds: null,
            after: null,
            limit: 1000,
          });
          const second = (await plain.page(request)).at(-1) ?? null;
          for (const after of [null, second, random.pick(anywhere), random.pick(anywhere)]) {
            const rows = await source.page({ ...request, after: after ?? null });
            expect(rows).toEqual(await plain.page({ ...request, after: after ?? null }));
            rowsSeen += rows.length;
          }
        }
        const groups = requests.flatMap(({ tenantIds }) => tenantIds ?? []);
        expect(await source.countMembers(groups)).toEqual(await plain.countMembers(groups));

        const changed = Array.from({ length: 90 }, () => {
          const id = random.pick(ory.ids());
          const next = somebody(random, people++);
          if (random.chance(0.3)) return ory.remove(id);
          if (random.chance(0.5)) next.identity.id = id;
          return ory.put(next);
        });
        if (round % 2 === 1) continue;
        for (const id of changed.slice(0, 30)) expect(await mirror.writes.repair([id])).toBe(true);
        expect(await mirror.writes.repair(changed.slice(30))).toBe(true);
      }
      expect(rowsSeen).toBeGreaterThan(3000);
      await mirror.close();
    });
  });

  it("counts exactly in partitions whatever one partition counts exactly", async () => {
    const random = new Random(99, 0, 0);
    const ory = new MemoryOry();
    for (let index = 0; index < 500; index++) ory.put(somebody(random, index));
    const tuning = { ...DEFAULT_TUNING, exactUpTo: 40 };
    await using stack = new AsyncDisposableStack();
    const [one, five] = await Promise.all([1, 5].map(async (indexPartitions) => {
      const prefix = `{exact${indexPartitions}}:`;
      const { mirror } = openMirror({ url: redis.url, prefix, ory, tuning, indexPartitions });
      stack.defer(() => mirror.close());
      await mirror.syncer.run();
      return mirror.source((await mirror.control.read()).serving);
    }));
    const users = (await one.page({
      terms: [],
      tenantIds: null,
      sort: "name",
      direction: "asc",
      after: null,
      limit: 500,
    }))
      .map(({ user }) => user);

    const seen = { nearTheLimit: 0, estimated: 0 };
    for (let round = 0; round < 400; round++) {
      const request = { ...someRequest(random, users), filters: {}, tenantIds: null };
      const [expected, page] = await Promise.all(
        [one, five].map((source) => source.countedPage(request, null)),
      );
      expect(page.rows).toEqual(expected.rows);
      if (!expected.matches.exact) {
        seen.estimated++;
        continue;
      }
      expect([page.matches, await five.count(request)]).toEqual([
        expected.matches,
        expected.matches,
      ]);
      if (request.terms.length > 0 && expected.matches.total > 25 && expected.matches.total <= 40) {
        seen.nearTheLimit++;
      }
    }
    expect(Math.min(seen.nearTheLimit, seen.estimated)).toBeGreaterThan(5);
  });

  it("estimates from old and new users alike, with one sample a partition", async () => {
    const ory = new MemoryOry();
    const tuning = { ...DEFAULT_TUNING, exactUpTo: 40, sampleRuns: 4 };
    const options = { url: redis.url, prefix: "{sampled}:", ory, tuning, indexPartitions: 4 };
    const { mirror } = openMirror(options);
    // The first name has every gram of the second, so all are candidates for it.
    for (const [half, name] of ["qwxz wxzj xzjv", "qwxzjv"].entries()) {
      for (let index = 0; index < 400; index++) {
        const person = makePerson(half * 400 + index, tenants);
        person.identity.traits.name = name;
        ory.put(person);
      }
      await mirror.syncer.run();
    }
    const source = mirror.source((await mirror.control.read()).serving);
    const { total, exact } = await source.count({ terms: parseSearch("qwxzjv"), tenantIds: null });
    await mirror.close();
    expect(exact).toBe(false);
    expect(Math.abs(total - 400)).toBeLessThan(150);
  });
});
