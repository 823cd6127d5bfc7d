import { basename, join } from "node:path";
import type { Redis } from "ioredis";
import { ROOT } from "@/cli/launcher/paths.ts";
import { loadScript } from "@/lib/mirror/redis/store.ts";

const TARGET_MS = 25;

type Activity = "queries" | "sync";
type SlowEntry = [id: number, time: number, microseconds: number, command: string[]];

function nameOf([command = "", sha]: string[]): string {
  const files = [...Deno.readDirSync(join(ROOT, "lib/mirror/lua"))].filter(({ isFile }) => isFile);
  return files.find(({ name }) => loadScript(basename(name, ".lua")).sha === sha)?.name ?? command;
}

/** The longest single call that Redis ran for each activity, from its own slow log. */
export class LongestCall {
  readonly ms: Record<Activity, number> = { queries: 0, sync: 0 };

  /** How many calls took longer than the target. */
  overTarget = 0;

  constructor(private readonly redis: Redis) {}

  async during<Value>(activity: Activity, work: () => Promise<Value>): Promise<Value> {
    await this.redis.config("SET", "slowlog-log-slower-than", "2000", "slowlog-max-len", "200000");
    await this.redis.slowlog("RESET");
    const value = await work();
    for (const [, , microseconds, command] of await this.redis.slowlog("GET", -1) as SlowEntry[]) {
      const ms = microseconds / 1000;
      this.ms[activity] = Math.max(this.ms[activity], ms);
      if (ms <= TARGET_MS) continue;
      this.overTarget++;
      console.error(`Redis spent ${ms} ms on one call of ${nameOf(command)}`);
    }
    await this.redis.slowlog("RESET");
    return value;
  }
}

/** The bytes that Redis has allocated. */
export async function usedMemory(redis: Redis): Promise<number> {
  return Number(/^used_memory:(\d+)/m.exec(await redis.info("memory"))![1]);
}

/** How many writes to an index or a summary Redis announced while `work` ran. */
export async function countIndexWrites(
  redis: Redis,
  work: () => Promise<unknown>,
): Promise<number> {
  const listener = redis.duplicate();
  let writes = 0;
  listener.on("pmessage", (_pattern, _channel, key: string) => {
    if (/:index:|identity:mirror:(?!state)/.test(key)) writes++;
  });
  await listener.psubscribe("__keyevent@*");
  await redis.config("SET", "notify-keyspace-events", "EA");
  await work();
  await redis.config("SET", "notify-keyspace-events", "");
  await listener.ping();
  listener.disconnect();
  return writes;
}

/** The CPU time that Redis has used since it started. */
export async function cpuMs(redis: Redis): Promise<number> {
  const times = (await redis.info("cpu")).matchAll(/^used_cpu_(?:sys|user):([\d.]+)/gm);
  return times.reduce((total, [, seconds]) => total + Number(seconds) * 1000, 0);
}
