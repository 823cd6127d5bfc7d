import { join } from "node:path";
import { Redis } from "ioredis";
import { denoArgs } from "@/cli/launcher/framework.ts";
import { ROOT } from "@/cli/launcher/paths.ts";
import { createServices, type Services } from "@/lib/app/services.ts";
import { loadSettings } from "@/lib/app/settings/settings.ts";
import { startServer } from "@/tools/provision/server_process.ts";
import { spawnRoster } from "@/tools/stack/process.ts";
import { type BrowserTimes, timeInBrowser } from "./browser.ts";
import { startOtherRelease } from "./other_release.ts";
import { type HttpResult, measureOverHttp, RosterClient } from "./over_http.ts";
import { PostgresUsers } from "./postgres_users.ts";
import { startRealPostgres } from "./postgres_server.ts";
import { benchQueries } from "./queries.ts";
import { type QueryTimes, timeQueries } from "./time_queries.ts";
import { countIndexWrites, LongestCall, usedMemory } from "./redis_watch.ts";
import { timed } from "./timing.ts";

/** Everything measured at one size. Pairs are before and after churn. */
export interface DirectoryResult {
  users: number;
  queryTimes: [QueryTimes[], QueryTimes[]];
  redisBytesEach: [number, number];
  browser: BrowserTimes;
  http: HttpResult;
  other: { http: HttpResult; redisBytes: number } | null;
  seconds: { fill: number; unchanged: number; churn: number };
  unchangedWrites: number;
  exportSeconds: number;
  longestCallMs: LongestCall["ms"];
  slowCalls: number;
  /** The app's peak resident memory, before and after the concurrent searches. */
  appPeakBytes: [number, number];
}

const SETTINGS = {
  PAGE_CACHE_SECONDS: "0",
  SYNC_INTERVAL_SECONDS: "86400",
  STALE_AFTER_SECONDS: "172800",
  READS_PER_MINUTE: "100000000",
};

function peakMemory(pid: number): number {
  return Number(/^VmHWM:\s+(\d+)/m.exec(Deno.readTextFileSync(`/proc/${pid}/status`))![1]) * 1024;
}

/** The seconds of the sync that ends `work`, by its own record. */
async function syncSeconds(work: Promise<void>, { mirror }: Services): Promise<number> {
  await work;
  const { startedAt, finishedAt } = (await mirror.control.history())[0]!;
  return (Date.parse(finishedAt) - Date.parse(startedAt)) / 1000;
}

async function countExportedRows(url: string, token: string): Promise<number> {
  const reply = await fetch(`${url}/v1/admin/users/export`, {
    headers: { "X-Session-Token": token },
  });
  let lines = 0;
  for await (const bytes of reply.body!) {
    for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) lines++;
  }
  return lines - 1;
}

/** Fills, queries, browses, churns and queries again a directory of this many users. */
export async function benchDirectory(users: number, against?: string): Promise<DirectoryResult> {
  const step = (name: string): void =>
    console.error(`${users.toLocaleString("en")} users: ${name}`);
  await using stack = new AsyncDisposableStack();
  step("making them");
  const ory = await startServer(
    Deno.execPath(),
    [
      "run",
      "-A",
      "--v8-flags=--max-old-space-size=8192",
      ...denoArgs(),
      join(ROOT, "tools/bench/ory_server.ts"),
      String(users),
    ],
    /READY (.*)\n/,
  );
  stack.defer(ory.kill);
  const { env, tokens, churnUrl } = JSON.parse(ory.announcement[1]!);
  const redis = stack.adopt(new Redis(env.REDIS_URL), (redis) => redis.disconnect());
  const settings = loadSettings({
    ...env,
    ...SETTINGS,
    REDIS_TIMEOUT_MS: "30000",
    ORY_TIMEOUT_MS: "60000",
  });
  const services = stack.adopt(createServices(settings), (services) => services.close());
  const postgres = stack.adopt(await startRealPostgres(), (server) => server.stop());
  const pgUsers = stack.adopt(new PostgresUsers(postgres.url), (pgUsers) => pgUsers.close());
  const longest = new LongestCall(redis);
  const idleBytes = await usedMemory(redis);
  const bytesEach = async (): Promise<number> => (await usedMemory(redis) - idleBytes) / users;

  step("first fill");
  const { app, client, fill } = await longest.during("sync", async () => {
    const app = stack.adopt(await spawnRoster({ ...env, ...SETTINGS }), (app) => app.kill());
    const client = new RosterClient(app.url, tokens);
    return { app, client, fill: await syncSeconds(client.synced(), services) };
  });
  const sync = (): Promise<number> =>
    longest.during("sync", () => syncSeconds(client.sync(), services));
  const freshBytes = await bytesEach();

  step("a sync with nothing changed");
  let unchanged = 0;
  const unchangedWrites = await countIndexWrites(
    redis,
    async () => unchanged = await sync(),
  );
  step("queries");
  const tree = await services.tenants.tree();
  const queries = await benchQueries(tree, services.users);
  const fresh = await timeQueries(services, queries, pgUsers, redis, longest);
  step("in a browser");
  const browser = await timeInBrowser(app.url, tokens[0]);

  step("an export");
  const exported = await timed(() => countExportedRows(app.url, tokens[0]));
  if (exported.value !== users) throw new Error(`The export held ${exported.value} rows`);

  step("over HTTP");
  const peakBeforeLoad = peakMemory(app.pid);
  const otherStack = stack.use(new AsyncDisposableStack());
  const release = against &&
    await startOtherRelease(otherStack, against, { ...env, ...SETTINGS }, tokens);
  const [http, otherHttp] = await measureOverHttp(
    release ? [client, release.client] : [client],
    queries,
  );
  await otherStack.disposeAsync();

  step("churn, and a sync to follow it");
  await (await fetch(churnUrl)).text();
  const churn = await sync();
  const churnedBytes = await bytesEach();
  step("queries after churn");
  const churned = await timeQueries(
    services,
    await benchQueries(tree, services.users),
    null,
    redis,
    longest,
  );

  return {
    users,
    queryTimes: [fresh, churned],
    redisBytesEach: [freshBytes, churnedBytes],
    browser,
    http: http!,
    other: release ? { http: otherHttp!, redisBytes: release.redisBytes } : null,
    seconds: { fill, unchanged, churn },
    unchangedWrites,
    exportSeconds: exported.ms / 1000,
    longestCallMs: longest.ms,
    slowCalls: longest.overTarget,
    appPeakBytes: [peakBeforeLoad, peakMemory(app.pid)],
  };
}
