import { createServices } from "@/lib/app/services.ts";
import { loadSettings } from "@/lib/app/settings/settings.ts";
import { startRedis } from "@/tools/provision/redis.ts";
import { markdownTable } from "./markdown.ts";
import { quantile, timed } from "./timing.ts";

const ROUNDS = 3;

/** Times a first fill, into a private Redis, against only reading the environment's Kratos and Keto. */
export async function benchFill(): Promise<void> {
  await using stack = new AsyncDisposableStack();
  const redis = stack.adopt(await startRedis(), (redis) => redis.stop());
  const settings = loadSettings({
    ...Deno.env.toObject(),
    REDIS_URL: redis.url,
    LOG_LEVEL: "error",
  });
  const { kratos, origin, mirror } = stack.adopt(
    createServices(settings),
    (services) => services.close(),
  );

  async function readIdentities(): Promise<void> {
    for (let { next } = await kratos.page(null); next !== null;) {
      ({ next } = await kratos.page(next));
    }
  }
  async function fill(): Promise<void> {
    const record = await mirror.syncer.run();
    if (record?.error !== null) throw new Error(`The fill failed: ${record?.error}`);
  }

  await readIdentities();
  const times: [number[], number[], number[]] = [[], [], []];
  for (let round = 0; round < ROUNDS; round++) {
    await mirror.store.send((client) => client.flushall());
    for (const [at, work] of [readIdentities, () => origin.memberships(), fill].entries()) {
      times[at]!.push((await timed<unknown>(work)).ms / 1000);
    }
  }
  const [identities, memberships, filled] = times.map((seconds) => quantile(seconds, 0.5)) as [
    number,
    number,
    number,
  ];
  console.log(markdownTable(
    ["Identities", "Reading Kratos", "Reading Keto", "First fill", "Fill ÷ Kratos alone"],
    [[
      await kratos.count(),
      ...[identities, memberships, filled].map((s) => `${s.toFixed(1)} s`),
      (filled / identities).toFixed(2),
    ]],
  ));
}
