/** What a large import does to other admins, and how an import compares with Kratos's own. */
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { denoArgs } from "@/cli/launcher/framework.ts";
import { ROOT } from "@/cli/launcher/paths.ts";
import { operator } from "@/lib/access/access.ts";
import { createServices } from "@/lib/app/services.ts";
import { loadSettings } from "@/lib/app/settings/settings.ts";
import { chunks } from "@/lib/base/batches.ts";
import { csvLines } from "@/lib/files/write.ts";
import { importUsers } from "@/lib/users/import_export/import.ts";
import { makeWorkbook } from "@/tools/people/workbook.ts";
import { startRedis } from "@/tools/provision/redis.ts";
import { startServer } from "@/tools/provision/server_process.ts";
import { spawnRoster } from "@/tools/stack/process.ts";
import { markdownTable } from "./markdown.ts";
import { quantile, timed } from "./timing.ts";

const HEADINGS = ["email", "name", "phone", "loginIds", "department", "password_hash"];
const HASH = "$2a$04$h7DmeM4jxP.wAc0ZVWf32uz8i/PgZdXM2OUeGiU6Cx1.MZvZt2r0y";
const SEARCHES = ["김", "이하", "park", "010-5", "영업", "ㅎㄱㄷ", "gaon"];
const SEARCH_PAUSE_MS = 20;
const USUAL_MS = 15_000;
const NEW_USERS = 10_000;
/** The most that Kratos takes in one request. */
const KRATOS_BATCH = 1000;

/** Rows under `HEADINGS`, for people whom no earlier run has made. */
function newPeople(count: number): string[][] {
  const run = crypto.randomUUID().slice(0, 8);
  return Array.from({ length: count }, (_, at) => {
    const digits = String(at).padStart(8, "0");
    const phone = `010-${digits.slice(0, 4)}-${digits.slice(4)}`;
    return [`p${at}.${run}@bench.example`, `Person ${at}`, phone, `p${at}.${run}`, "Sales", HASH];
  });
}

/** Prints the times of one admin's searches: alone, and while another imports a workbook. */
export async function benchUpload(): Promise<void> {
  await using stack = new AsyncDisposableStack();
  const script = join(ROOT, "tools/bench/ory_server.ts");
  const ory = await startServer(
    Deno.execPath(),
    ["run", "-A", ...denoArgs(), script, "3500"],
    /READY (.*)\n/,
  );
  stack.defer(ory.kill);
  const { env, tokens } = JSON.parse(ory.announcement[1]!);
  const settings = { ...env, PAGE_CACHE_SECONDS: "0", READS_PER_MINUTE: "1000000" };
  const app = stack.adopt(await spawnRoster(settings), (app) => app.kill());
  const headers = { "X-Session-Token": tokens[0] };

  async function search(text: string): Promise<string> {
    const reply = await fetch(`${app.url}/v1/admin/users?search=${encodeURIComponent(text)}`, {
      headers,
    });
    if (!reply.ok) throw new Error(`A search answered ${reply.status}: ${await reply.text()}`);
    const { mirrorStatus, mirror: { staleCause } } = await reply.json();
    return staleCause ? `${mirrorStatus} (${staleCause})` : mirrorStatus;
  }

  async function upload(
    body: Uint8Array<ArrayBuffer>,
    rows: number,
    dryRun: boolean,
  ): Promise<void> {
    const url = `${app.url}/v1/admin/users/import?dryRun=${dryRun}`;
    const reply = await fetch(url, { method: "POST", headers, body });
    // Keeps only the totals, since parsing the whole reply would delay this process's searches.
    let tail = "";
    for await (const piece of reply.body!.pipeThrough(new TextDecoderStream())) {
      tail = (tail + piece).slice(-1000);
    }
    if (!tail.includes(`"created":${rows},`)) throw new Error(`The import ended with ${tail}`);
  }

  const table: (string | number)[][] = [];
  let usualP99: number | undefined;
  async function searchDuring(label: string, work: () => Promise<unknown>): Promise<void> {
    const times: number[] = [];
    const statuses = new Set<string>();
    let isDone = false;
    const working = timed(work).finally(() => isDone = true);
    working.catch(() => {});
    while (!isDone) {
      const { ms, value } = await timed(() => search(SEARCHES[times.length % SEARCHES.length]!));
      times.push(ms);
      statuses.add(value);
      await sleep(SEARCH_PAUSE_MS);
    }
    const p99 = quantile(times, 0.99);
    usualP99 ??= p99;
    table.push([
      label,
      (await working).ms / 1000,
      times.length,
      quantile(times, 0.5),
      p99,
      p99 / usualP99,
      quantile(times, 1),
      [...statuses].join(", "),
    ]);
  }

  const workbook = (rows: number): Uint8Array<ArrayBuffer> =>
    makeWorkbook({ Staff: { rows: [HEADINGS, ...newPeople(rows)] } });
  while (await search("") !== "ready") await sleep(200);
  await searchDuring("Warm-up", () => upload(workbook(2000), 2000, true));
  [table.length, usualP99] = [0, undefined];
  await searchDuring("Nothing", () => sleep(USUAL_MS));
  const files = [10_000, 100_000].map((rows) => ({ rows, file: workbook(rows) }));
  for (const dryRun of [true, false]) {
    for (const { rows, file } of files) {
      const label = `${dryRun ? "Dry run" : "Import"}, ${rows.toLocaleString("en")} rows`;
      await searchDuring(label, () => upload(file, rows, dryRun));
    }
  }
  const head = [
    "Meanwhile",
    "Seconds",
    "Searches",
    "Median ms",
    "p99 ms",
    "÷ usual",
    "Worst ms",
    "Mirror",
  ];
  console.log(markdownTable(head, table));
}

/** Times new users into the environment's Kratos, which keeps them: use a disposable one. */
export async function benchImport(): Promise<void> {
  await using stack = new AsyncDisposableStack();
  const redis = stack.adopt(await startRedis(), (redis) => redis.stop());
  const settings = loadSettings({ ...Deno.env.toObject(), REDIS_URL: redis.url });
  const services = stack.adopt(createServices(settings, () => {}), (services) => services.close());
  const schema_id = (await services.schemas.load()).forNewUsers().id;

  async function byKratos(people: string[][]): Promise<void> {
    for (const batch of chunks(people, KRATOS_BATCH)) {
      const identities = batch.map((
        [email, name, phone, login_id, department, hashed_password],
      ) => ({
        create: {
          schema_id,
          traits: { email, name, phone, login_id },
          metadata_public: { department },
          credentials: { password: { config: { hashed_password } } },
        },
      }));
      const init = { method: "PATCH", body: JSON.stringify({ identities }) };
      const reply = await (await fetch(`${settings.kratos.adminUrl}/admin/identities`, init))
        .text();
      if (reply.includes('"error"')) throw new Error(`Kratos answered ${reply.slice(0, 300)}`);
    }
  }

  async function byRoster(people: string[][]): Promise<void> {
    const file = new TextEncoder().encode(csvLines([HEADINGS, ...people]));
    const options = { dryRun: false, maxRows: Infinity, actor: () => operator(services.tenants) };
    for await (const event of importUsers(services, [file], options)) {
      if (
        event.type !== "end" || event.totals.created === people.length && event.totals.searchable
      ) continue;
      throw new Error(`The import ended with ${JSON.stringify(event.totals)}`);
    }
  }

  await byKratos(newPeople(KRATOS_BATCH));
  const record = await services.mirror.syncer.run();
  if (record?.error !== null) throw new Error(`The sync failed: ${record?.error}`);
  const held = await services.kratos.count();
  const seconds: number[] = [];
  // Kratos runs before and after, so that its growing tables favour neither.
  for (const run of [byKratos, byRoster, byKratos]) {
    const people = newPeople(NEW_USERS);
    seconds.push((await timed(() => run(people))).ms / 1000);
  }
  const [before, roster, after] = seconds as [number, number, number];
  console.log(markdownTable(
    [
      "New users",
      "Held at first",
      "Kratos before, s",
      "Roster, s",
      "Kratos after, s",
      "Roster ÷ Kratos",
    ],
    [[NEW_USERS, held, before, roster, after, 2 * roster / (before + after)]],
  ));
}
