/** How export and import grow with the number of users. */
import { fileURLToPath } from "node:url";
import { denoArgs } from "@/cli/launcher/framework.ts";
import { createServices } from "@/lib/app/services.ts";
import { loadSettings } from "@/lib/app/settings/settings.ts";
import { makeTenants } from "@/tools/people/tenants.ts";
import { startServer } from "@/tools/provision/server_process.ts";
import { type Backends, startBackends } from "@/tools/stack/backends.ts";
import type { Peaks } from "./csv_app.ts";
import { markdownTable } from "./markdown.ts";

const USUAL_USERS = 3500;
const APP = fileURLToPath(new URL("./csv_app.ts", import.meta.url));
const HEADINGS = ["Job", "Rows", "Seconds", "µs a row", "Live MB", "Peak RSS MB", "Idle RSS MB"];

type Call = (path: string, body?: string) => Promise<string>;

type Row = (string | number)[];

/** Backends with a global admin and `people` others, all in the mirror. */
async function prepare(people: number): Promise<Backends & AsyncDisposable & { token: string }> {
  const backends = await startBackends(makeTenants());
  backends.addPeople(people);
  const { id } = backends.kratos.put({ traits: { email: "bench@admin.example" } });
  backends.keto.grantGlobal(id);
  const services = createServices(loadSettings(backends.env), () => {});
  const record = await services.mirror.syncer.run().finally(() => services.close());
  if (record?.error !== null) throw new Error(`the sync did not finish: ${record?.error}`);
  return {
    ...backends,
    token: backends.kratos.sessionFor(id),
    [Symbol.asyncDispose]: backends.stop,
  };
}

/** Times one job on a newly started app, and adds its row to the table. */
async function measure<Value>(
  table: Row[],
  job: string,
  rows: number,
  { env, token }: { env: Record<string, string>; token: string },
  work: (call: Call) => Promise<Value>,
): Promise<Value> {
  const args = ["run", "-A", "--v8-flags=--expose-gc", ...denoArgs(), APP, JSON.stringify(env)];
  const app = await startServer(Deno.execPath(), args, /App (\S+), peaks (\S+)\n/);
  const peaks = async (): Promise<Peaks> => await (await fetch(app.announcement[2]!)).json();
  const call: Call = async (path, body) => {
    const init = { method: body ? "POST" : "GET", body, headers: { "X-Session-Token": token } };
    const reply = await fetch(app.announcement[1] + path, init);
    if (!reply.ok) throw new Error(`${path} answered ${reply.status}: ${await reply.text()}`);
    return await reply.text();
  };
  try {
    await call("/v1/admin/users");
    const idle = await peaks();
    const began = performance.now();
    const value = await work(call);
    const ms = performance.now() - began;
    const { live, rss } = await peaks();
    const megabytes = [live, rss, idle.rss].map((bytes) => Math.round(bytes / 2 ** 20));
    table.push([job, rows, ms / 1000, Math.round(1000 * ms / rows), ...megabytes]);
    return value;
  } finally {
    await app.kill();
  }
}

function importing(csv: string, expected: Record<string, number>): (call: Call) => Promise<void> {
  return async (call) => {
    const report = JSON.parse(await call("/v1/admin/users/import", csv));
    for (const [count, rows] of Object.entries(expected)) {
      if (report[count] !== rows) throw new Error(`${report[count]} rows ${count}, not ${rows}`);
    }
  };
}

/** Prints a Markdown table: an export, its import as new users, and again, at the usual size and ten times it. */
export async function benchCsv(): Promise<void> {
  const table: Row[] = [];
  for (const rows of [USUAL_USERS, 10 * USUAL_USERS]) {
    await using full = await prepare(rows - 1);
    const csv = await measure(
      table,
      "Export",
      rows,
      full,
      (call) => call("/v1/admin/users/export"),
    );
    await measure(table, "Import, unchanged", rows, full, importing(csv, { unchanged: rows }));
    await using empty = await prepare(0);
    await measure(table, "Import, new users", rows, empty, importing(csv, { created: rows - 1 }));
  }
  console.log(markdownTable(HEADINGS, table));
}
