/** Three partitions on a cluster of three primaries: beside one Redis with the same users, or alone. */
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
import { cpuMs, usedMemory } from "./redis_watch.ts";
import { geometricMean, quantile, timed } from "./timing.ts";

const PASSES = 15;
const DAY_MS = 86_400_000;

/** One Redis or a cluster, with what has been measured on it. */
interface Result {
  name: string;
  nodes: readonly Redis[];
  users: UserList;
  fillSeconds: number;
  /** For each node. */
  bytes: number[];
  cpuMsPerQuery: number[];
  /** For each query, its time in each pass. */
  times: number[][];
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

async function fill(
  stack: AsyncDisposableStack,
  name: string,
  url: string,
  nodes: readonly Redis[],
  ory: GeneratedOry,
): Promise<Result> {
  console.error(`${name}: first sync`);
  const { mirror, users } = openList(url, nodes.length, ory);
  stack.defer(() => mirror.close());
  const idleBytes = await Promise.all(nodes.map(usedMemory));
  const sync = await timed(() => mirror.syncer.run());
  if (sync.value?.error !== null) throw new Error(`The sync failed: ${sync.value?.error}`);
  const bytes = (await Promise.all(nodes.map(usedMemory))).map((used, at) => used - idleBytes[at]!);
  const cpuMsPerQuery = nodes.map(() => 0);
  return { name, nodes, users, fillSeconds: sync.ms / 1000, bytes, cpuMsPerQuery, times: [] };
}

async function fillOneRedis(stack: AsyncDisposableStack, ory: GeneratedOry): Promise<Result> {
  const server = stack.adopt(await startRedis(), (server) => server.stop());
  const redis = stack.adopt(new Redis(server.url), (redis) => redis.disconnect());
  return await fill(stack, "One Redis", server.url, [redis], ory);
}

async function fillCluster(stack: AsyncDisposableStack, ory: GeneratedOry): Promise<Result> {
  const { url, nodes } = stack.use(await PrivateCluster.start());
  return await fill(stack, "Three primaries", url, nodes.map(({ redis }) => redis), ory);
}

async function timePass(result: Result, queries: readonly BenchQuery[]): Promise<void> {
  const before = await Promise.all(result.nodes.map(cpuMs));
  for (const [at, { query, scope }] of queries.entries()) {
    (result.times[at] ??= []).push((await timed(() => result.users.list(query, scope))).ms);
  }
  (await Promise.all(result.nodes.map(cpuMs))).forEach((ms, at) => {
    result.cpuMsPerQuery[at]! += (ms - before[at]!) / PASSES / queries.length;
  });
}

function table(title: string, results: readonly Result[]): string {
  const each = (value: (result: Result) => string | number): (string | number)[] =>
    results.map(value);
  const medians = ({ times }: Result): number[] => times.map((own) => quantile(own, 0.5));
  const list = (values: number[]): string => values.map(figure).join(" / ");
  const shares = (values: number[], whole: number): string =>
    list(values.map((one) => one / whole * 100));
  const sum = (values: number[]): number => values.reduce((total, one) => total + one);
  const single = results.find(({ nodes }) => nodes.length === 1);
  const cpuShares = single && [
    "Share of one Redis's CPU, %",
    ...each(({ cpuMsPerQuery }) => shares(cpuMsPerQuery, single.cpuMsPerQuery[0]!)),
  ];
  return markdownTable([title, ...results.map(({ name }) => name)], [
    ["Memory of each node, GB", ...each(({ bytes }) => list(bytes.map((one) => one / 1e9)))],
    ["Share of the memory, %", ...each(({ bytes }) => shares(bytes, sum(bytes)))],
    ["Redis CPU a query on each node, ms", ...each(({ cpuMsPerQuery }) => list(cpuMsPerQuery))],
    ...cpuShares ? [cpuShares] : [],
    ["Slowest query, ms", ...each((result) => Math.max(...medians(result)))],
    ["Geometric mean, ms", ...each((result) => geometricMean(medians(result)))],
    ["First sync, s", ...each(({ fillSeconds }) => fillSeconds)],
  ]);
}

/** Times the queries. @throws if the set-ups answer differently, or a total is not `size`. */
async function measure(size: number, results: readonly [Result, ...Result[]]): Promise<void> {
  console.error("Queries");
  const [first, ...others] = results;
  const queries = (await benchQueries(new TenantTree(TENANTS), first.users))
    .filter((one) => !one.needsSuggestion);
  for (const { query, scope, label, tenants } of queries) {
    const expected = await first.users.list(query, scope);
    if (tenants === 0) deepStrictEqual(expected.identityTotal, size, label);
    const facts = (
      { items, nextCursor, identityTotal, total }: UserPage,
    ): unknown[] => [items, nextCursor, identityTotal, expected.totalExact && total];
    for (const { users } of others) {
      deepStrictEqual(facts(await users.list(query, scope)), facts(expected), label);
    }
  }
  // They take turns, because a virtual machine's speed drifts.
  for (let pass = 0; pass < PASSES; pass++) {
    for (const result of results) await timePass(result, queries);
  }
  console.log(table(`${figure(size)} users, ${queries.length} queries`, results));
}

export async function benchPartitions(size: number): Promise<void> {
  await using stack = new AsyncDisposableStack();
  const ory = new GeneratedOry(size);
  await measure(size, [await fillOneRedis(stack, ory), await fillCluster(stack, ory)]);
}

/** Without the single Redis, a machine holds twice as many users. */
export async function benchCluster(size: number): Promise<void> {
  await using stack = new AsyncDisposableStack();
  await measure(size, [await fillCluster(stack, new GeneratedOry(size))]);
}
