import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { UnstoredGaps } from "@/lib/mirror/history_gaps.ts";
import { eventually } from "@/tests/support/eventually.ts";
import { startWorld } from "@/tests/support/world.ts";
import { KratosTables } from "@/tools/stand_ins/kratos/tables.ts";

const CONTROL = "{roster}:mirror:control";
const MONTH_SECONDS = 30 * 86_400;
const WATCH_SECONDS = 2;

describe("an idle instance", () => {
  const realNow = Date.now;
  let world;
  let skippedMs = 0;

  beforeAll(async () => {
    world = await startWorld({ users: 500 });
    Date.now = () => realNow() + skippedMs;
  });
  afterAll(async () => {
    Date.now = realNow;
    await world[Symbol.asyncDispose]();
  });

  /** Calls what the watches and the two cron jobs call. Redis's clock does not follow. */
  async function idle(seconds, { mirror } = world.services) {
    for (let second = WATCH_SECONDS; second <= seconds; second += WATCH_SECONDS) {
      skippedMs += WATCH_SECONDS * 1000;
      await mirror.poller?.pollIfDue();
      await mirror.syncer.check();
      if (second % 60 !== 0) continue;
      await mirror.syncer.check();
      await new UnstoredGaps(mirror.store).all();
    }
  }

  /** The commands of one interval and its sync, scaled to a month. */
  async function monthlyCommands(intervalSeconds, env = {}) {
    const app = await world.startApp({ SYNC_INTERVAL_SECONDS: String(intervalSeconds), ...env });
    await app.services.mirror.poller?.poll();
    await app.services.mirror.syncer.run();
    await idle(WATCH_SECONDS, app.services);
    await world.raw.hincrby(CONTROL, "attemptedAt", -intervalSeconds * 1e6);
    const syncsBefore = await world.raw.llen("{roster}:mirror:history");

    const monitor = await world.raw.monitor();
    const seen = [];
    monitor.on("monitor", (_time, [command], source) => seen.push({ command, source }));
    try {
      await idle(intervalSeconds + WATCH_SECONDS, app.services);
      await world.raw.echo("end");
      await eventually(() => expect(seen.at(-1).command).toBe("echo"));
    } finally {
      monitor.disconnect();
      await app.stop();
    }
    seen.pop();
    expect(app.services.mirror.poller?.report.error).toBeFalsy();
    expect(await world.raw.llen("{roster}:mirror:history")).toBe(syncsBefore + 1);
    const perMonth = (commands) => commands.length * MONTH_SECONDS / intervalSeconds;
    return {
      sent: perMonth(seen.filter(({ source }) => source !== "lua")),
      withThoseInScripts: perMonth(seen),
    };
  }

  const syncCount = async () => (await world.services.mirror.control.history()).length;

  it("sends under 400,000 commands a month", async () => {
    expect((await monthlyCommands(300)).sent).toBeLessThan(400_000);
  });

  it("stays under that with the commands inside scripts, if it syncs hourly", async () => {
    expect((await monthlyCommands(3600)).withThoseInScripts).toBeLessThan(400_000);
  });

  it("stays under that while it polls Kratos's database", async () => {
    const tables = await KratosTables.start(world.kratos);
    try {
      const { sent } = await monthlyCommands(300, { KRATOS_DATABASE_URL: tables.url });
      expect(sent).toBeLessThan(400_000);
    } finally {
      await tables.stop();
    }
  });

  it("starts a sync at its next check once a request has seen that one is due", async () => {
    await world.services.mirror.control.read();
    await world.raw.hdel(CONTROL, "serving");
    expect((await world.list()).mirrorStatus).toBe("empty");
    await idle(WATCH_SECONDS);
    expect((await world.list()).mirrorStatus).toBe("ready");
  });

  it("takes up another instance's request for a sync within 30 seconds", async () => {
    const before = await syncCount();
    const other = await world.startApp();
    await other.services.mirror.control.requestSync();
    await other.stop();
    await idle(30);
    expect(await syncCount()).toBe(before + 1);
  });

  it("notices older data at its next check after a write, and otherwise within 30 seconds", async () => {
    for (const [quietSeconds, noticedWithin] of [[0, WATCH_SECONDS], [90, 30]]) {
      await world.sync();
      const snapshot = await world.raw.dumpBuffer(CONTROL);
      const { id } = world.addUser({ email: `new${quietSeconds}@x.example`, name: "새사람" });
      await world.services.mirror.writes.follow(id);
      await idle(quietSeconds);
      await world.raw.restore(CONTROL, 0, snapshot, "REPLACE");
      await idle(noticedWithin);
      expect(await world.raw.hget(CONTROL, "doubt")).toBe("redis_replaced");
    }
  });
});
