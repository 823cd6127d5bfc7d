/** Roster on made-up data: `deno task demo [--users N]`. */
import { EMAIL_DOMAINS } from "@/tools/people/person.ts";
import { makeTenants } from "@/tools/people/tenants.ts";
import { readFlags, wholeNumber } from "@/tools/cli/flags.ts";
import { startBackends } from "@/tools/stack/backends.ts";
import { type Instance, startInstance } from "@/tools/stack/instance.ts";
import { DEMO_PASSWORD, GLOBAL_ADMIN, populate, TENANT_ADMIN } from "./accounts.ts";
import { serveControls } from "./controls.ts";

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

const backends = await startBackends(makeTenants());
const company = populate(backends, users);
const config = `${backends.redis.dir}/config.json`;
await Deno.writeTextFile(
  config,
  JSON.stringify({ emailPolicy: { domainGroups: [EMAIL_DOMAINS] } }),
);

const controls = serveControls(backends.kratos, () => roster);
const roster: Instance = await startInstance({
  ...backends.env,
  ROSTER_CONFIG: config,
  DEMO_URL: `http://127.0.0.1:${controls.addr.port}`,
  PORT: port(),
  LOG_LEVEL: "warn",
}, console.log);

async function stop(): Promise<void> {
  await roster.stop();
  await backends.stop();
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
