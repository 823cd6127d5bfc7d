/** Roster on made-up data: `deno task demo [--users N]`. */
import { summarize } from "@/lib/model/summarize.ts";
import { parseConfig } from "@/lib/settings/config.ts";
import { MAX_WORKS_USERS } from "@/lib/works/compare.ts";
import { EMAIL_DOMAINS } from "@/tools/people/person.ts";
import { makeTenants } from "@/tools/people/tenants.ts";
import { readFlags, wholeNumber } from "@/tools/cli/flags.ts";
import { startPostgres } from "@/tools/provision/postgres.ts";
import { startBackends } from "@/tools/stack/backends.ts";
import { type Instance, startInstance } from "@/tools/stack/instance.ts";
import { startWorks } from "@/tools/stand_ins/works/works.ts";
import { DEMO_PASSWORD, GLOBAL_ADMIN, populate, TENANT_ADMIN } from "./accounts.ts";
import { serveControls } from "./controls.ts";
import { fillDatabase } from "./database.ts";
import { fillWorks } from "./works_accounts.ts";

const flags = readFlags("deno task demo [--users N]", {
  users: { type: "string", default: "3500" },
});
const users = wholeNumber("--users", flags.users, 2, 1_000_000);

/** `PORT`, else 8000 if it is free, else any. */
function port(): string {
  try {
    Deno.listen({ hostname: "127.0.0.1", port: 8000 }).close();
    return Deno.env.get("PORT") ?? "8000";
  } catch {
    return Deno.env.get("PORT") ?? "0";
  }
}

// PostgreSQL is the slowest to start, and does so in its own process while the rest is set up.
// It inherits this flag, which halves its start by not optimising its WebAssembly.
Deno.env.set("DENO_V8_FLAGS", "--liftoff-only");
const startingDatabase = startPostgres();
Deno.env.delete("DENO_V8_FLAGS");
const [backends, works] = await Promise.all([startBackends(makeTenants()), startWorks()]);
const company = populate(backends, users);

// A larger directory is more than the pages compare, so copying it would only slow the start.
const mapping = parseConfig({});
const copied = (users <= MAX_WORKS_USERS ? backends.kratos.identities() : [])
  .map((identity) => summarize(identity, [], mapping));
fillWorks(works.directory, copied);
const database = await startingDatabase;
await fillDatabase(database.url, backends.tenants, copied);

const config = `${backends.redis.dir}/config.json`;
await Deno.writeTextFile(
  config,
  JSON.stringify({ emailPolicy: { domainGroups: [EMAIL_DOMAINS] } }),
);

const controls = serveControls(backends.kratos, () => roster);
const roster: Instance = await startInstance({
  ...backends.env,
  ...works.env,
  TENANTS_FILE: undefined,
  DATABASE_URL: database.url,
  LEGACY_DATABASE_URL: database.url,
  ROSTER_CONFIG: config,
  DEMO_URL: `http://127.0.0.1:${controls.addr.port}`,
  PORT: port(),
  LOG_LEVEL: "warn",
}, console.log);

async function stop(): Promise<void> {
  await roster.stop();
  await Promise.all([backends.stop(), works.stop(), database.stop()]);
  Deno.exit(0);
}
Deno.addSignalListener("SIGINT", stop);
if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", stop);

backends.connect(roster.url);
await roster.services.mirror.syncer.run();
roster.services.mirror.syncer.watch({ atOnce: false });

console.log(`
Roster demo, with ${users.toLocaleString("en")} made-up users: ${roster.url}/admin/users

  Global admin   ${GLOBAL_ADMIN}
  Tenant admin   ${TENANT_ADMIN}   (${company.name} and its teams)
  Password       ${DEMO_PASSWORD}

Ctrl-C stops it and removes its data.`);
