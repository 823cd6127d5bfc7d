/** The same users and queries on one Redis, and in three partitions on a cluster of three primaries. */
import { deepStrictEqual } from "node:assert";
import { Redis } from "ioredis";
import { parseConfig } from "@/lib/app/settings/config.ts";
import { Telemetry } from "@/lib/app/telemetry.ts";
import { DEFAULT_PREFIX } from "@/lib/mirror/keys.ts";
import { Mirror } from "@/lib/mirror/mirror.ts";
import { Origin } from "@/lib/mirror/origin.ts";
import { parseRedisUrl } from "@/lib/mirror/redis/address.ts";
import { TenantTree } from "@/lib/tenants/directory/tree.ts";
import { SchemaCache } from "@/lib/users/model/schemas.ts";
import { Fallback } from "@/lib/users/read/fallback.ts";
import type { UserPage } from "@/lib/users/read/item.ts";
import { UserList } from "@/lib/users/read/list.ts";
import { PageCache } from "@/lib/users/read/page_cache.ts";
import { Sources } from "@/lib/users/read/sources.ts";
import { startRedis } from "@/tools/provision/redis.ts";
import { PrivateCluster } from "@/tools/provision/redis_cluster.ts";
import { GeneratedOry } from "./generated_ory.ts";
import { figure, markdownTable } from "./markdown.ts";
import { TENANTS } from "./population.ts";
import { benchQueries, type BenchQuery } from "./queries.ts";
import { cpuMs, LongestCall, usedMemory } from "./redis_watch.ts";
import { geometricMean, quantile, timed } from "./timing.ts";

const PASSES = 15;
const DAY_MS = 86_400_000;

interface Result {
  fillSeconds: number;
  /** For each node. */
  bytes: number[];
  cpuMsPerQuery: number[];
  /** For each query. */
  pages: UserPage[];
  queryMs: number[];
  longestCallMs: number;
}

/** The list as the route reads it, with no page cache and no fallback. */
function openList(
  url: string,
  indexPartitions: number,
  ory: GeneratedOry,
): { mirror: Mirror; users: UserList } {
  const config = parseConfig({});
  const origin = new Origin(
    ory,
    ory,
    config,
    new SchemaCache({ schemas: () => Promise.resolve([]) }, config),
  );
  const telemetry = new Telemetry("error", console.error);
  const mirror = new Mirror({
    redis: { address: parseRedisUrl(url), prefix: DEFAULT_PREFIX, ca: null, timeoutMs: 60_000 },
    origin,
    telemetry,
    indexPartitions,
    syncIntervalMs: DAY_MS,
    leaseMs: 120_000,
    lateWriteMs: 0,
    onChange(): void {},
  });
  const sources = new Sources(mirror, new Fallback(origin, 0), DAY_MS, telemetry);
  return { mirror, users: new UserList(sources, new PageCache(0, () => {}), config.phoneRegion) };
}

async function measure(
  url: string,
  nodes: readonly Redis[],
  ory: GeneratedOry,
  queriesFor: (users: UserList) => Promise<BenchQuery[]>,
): Promise<Result> {
  await using stack = new AsyncDisposableStack();
  const { mirror, users } = openList(url, nodes.length, ory);
  stack.defer(() => mirror.close());
  const idleBytes = await Promise.all(nodes.map(usedMemory));
  const fill = await timed(() => mirror.syncer.run());
  if (fill.value?.error !== null) throw new Error(`The sync failed: ${fill.value?.error}`);
  const bytes = (await Promise.all(nodes.map(usedMemory))).map((used, at) => used - idleBytes[at]!);

  const queries = await queriesFor(users);
  const pages: UserPage[] = [];
  for (const { query, scope } of queries) pages.push(await users.list(query, scope));
  const times = queries.map((): number[] => []);
  const longest = new LongestCall(nodes[0]!);
  const before = await Promise.all(nodes.map(cpuMs));
  await longest.during("queries", async () => {
    for (let pass = 0; pass < PASSES; pass++) {
      for (const [at, { query, scope }] of queries.entries()) {
        times[at]!.push((await timed(() => users.list(query, scope))).ms);
      }
    }
  });
  const after = await Promise.all(nodes.map(cpuMs));
  return {
    fillSeconds: fill.ms / 1000,
    bytes,
    cpuMsPerQuery: after.map((ms, at) => (ms - before[at]!) / PASSES / queries.length),
    pages,
    queryMs: times.map((own) => quantile(own, 0.5)),
    longestCallMs: longest.ms.queries,
  };
}

export async function benchPartitions(size: number): Promise<void> {
  const ory = new GeneratedOry(size);
  let queries: BenchQuery[] | undefined;
  const queriesFor = async (users: UserList): Promise<BenchQuery[]> =>
    queries ??= (await benchQueries(new TenantTree(TENANTS), users)).filter((one) =>
      !one.needsSuggestion
    );

  // One after the other, so that each may have all the machine's memory.
  console.error("One Redis");
  const server = await startRedis();
  const redis = new Redis(server.url);
  const single = await measure(server.url, [redis], ory, queriesFor);
  redis.disconnect();
  await server.stop();
  console.error("A cluster");
  await using cluster = await PrivateCluster.start();
  const split = await measure(
    cluster.url,
    cluster.nodes.map(({ redis }) => redis),
    ory,
    queriesFor,
  );

  single.pages.forEach((expected, at) => {
    const facts = (
      { items, nextCursor, identityTotal, total }: UserPage,
    ): unknown[] => [items, nextCursor, identityTotal, expected.totalExact && total];
    deepStrictEqual(facts(split.pages[at]!), facts(expected), queries![at]!.label);
  });

  const both = (value: (result: Result) => string | number): (string | number)[] =>
    [single, split].map(value);
  const list = (values: number[]): string => values.map(figure).join(" / ");
  const shares = (values: number[], whole: number): string =>
    list(values.map((one) => one / whole * 100));
  const sum = (values: number[]): number => values.reduce((total, one) => total + one);
  console.log(
    markdownTable([
      `${figure(size)} users, ${queries!.length} queries`,
      "One Redis",
      "Three primaries",
    ], [
      ["Memory of each node, GB", ...both(({ bytes }) => list(bytes.map((one) => one / 1e9)))],
      ["Share of the memory, %", ...both(({ bytes }) => shares(bytes, sum(bytes)))],
      ["Redis CPU a query on each node, ms", ...both(({ cpuMsPerQuery }) => list(cpuMsPerQuery))],
      [
        "Share of one Redis's CPU, %",
        ...both(({ cpuMsPerQuery }) => shares(cpuMsPerQuery, single.cpuMsPerQuery[0]!)),
      ],
      ["Slowest query, ms", ...both(({ queryMs }) => Math.max(...queryMs))],
      ["Geometric mean, ms", ...both(({ queryMs }) => geometricMean(queryMs))],
      ["Longest call of a query on one node, ms", ...both(({ longestCallMs }) => longestCallMs)],
      ["First sync, s", ...both(({ fillSeconds }) => fillSeconds)],
    ]),
  );
}
