import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import { denoArgs } from "@/cli/launcher/framework.ts";
import { ROOT } from "@/cli/launcher/paths.ts";
import { createServices, type Services } from "@/lib/app/services.ts";
import { loadSettings } from "@/lib/app/settings/settings.ts";
import type { SyncRecord } from "@/lib/mirror/report.ts";
import { startServer } from "@/tools/provision/server_process.ts";
import { spawnRoster } from "@/tools/stack/process.ts";
import { type BrowserTimes, timeInBrowser } from "./browser.ts";
import { type ConcurrentSearches, searchDuring } from "./concurrent_searches.ts";
import { PostgresUsers } from "./postgres_users.ts";
import { startRealPostgres } from "./postgres_server.ts";
import { type QueryTimes, timeQueries } from "./time_queries.ts";
import { countIndexWrites, LongestCall, usedMemory } from "./redis_watch.ts";
import { timed } from "./timing.ts";

/** Everything measured at one size. Pairs are before and after churn. */
export interface DirectoryResult {
  users: number;
  queryTimes: [QueryTimes[], QueryTimes[]];
  redisBytesEach: [number, number];
  browser: BrowserTimes;
  concurrent: ConcurrentSearches;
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

/** Waits until the app has finished its sync of this number, and gives its seconds. */
async function syncNumber(number: number, { mirror: { control } }: Services): Promise<number> {
  let history: SyncRecord[];
  while ((history = await control.history()).length < number || (await control.read()).syncing) {
    await sleep(100);
  }
  const { error, startedAt, finishedAt } = history[0]!;
  if (error) throw new Error(`The sync failed: ${error}`);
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
export async function benchDirectory(users: number): Promise<DirectoryResult> {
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
  const { env, token, churnUrl } = JSON.parse(ory.announcement[1]!);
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
  const { app, fill } = await longest.during("sync", async () => {
    const app = stack.adopt(await spawnRoster({ ...env, ...SETTINGS }), (app) => app.kill());
    return { app, fill: await syncNumber(1, services) };
  });
  const sync = async (number: number): Promise<number> => {
    const headers = { "X-Session-Token": token };
    await (await fetch(`${app.url}/v1/admin/mirror/sync`, { method: "POST", headers })).text();
    return await syncNumber(number, services);
  };
  const freshBytes = await bytesEach();

  step("a sync with nothing changed");
  let unchanged = 0;
  const unchangedWrites = await countIndexWrites(
    redis,
    async () => unchanged = await longest.during("sync", () => sync(2)),
  );
  step("queries");
  const fresh = await timeQueries(services, pgUsers, redis, longest);
  step("in a browser");
  const browser = await timeInBrowser(app.url, token);

  step("an export");
  const exported = await timed(() => countExportedRows(app.url, token));
  if (exported.value !== users) throw new Error(`The export held ${exported.value} rows`);

  step("churn, and a sync to follow it");
  await (await fetch(churnUrl)).text();
  const churn = await longest.during("sync", () => sync(3));
  const churnedBytes = await bytesEach();
  const peakBeforeLoad = peakMemory(app.pid);
  step("queries after churn");
  const churned = await timeQueries(services, pgUsers, redis, longest);
  step("32 admins during a sync");
  const concurrent = await searchDuring(app.url, token, sync(4));

  return {
    users,
    queryTimes: [fresh, churned],
    redisBytesEach: [freshBytes, churnedBytes],
    browser,
    concurrent,
    seconds: { fill, unchanged, churn },
    unchangedWrites,
    exportSeconds: exported.ms / 1000,
    longestCallMs: longest.ms,
    slowCalls: longest.overTarget,
    appPeakBytes: [peakBeforeLoad, peakMemory(app.pid)],
  };
}
