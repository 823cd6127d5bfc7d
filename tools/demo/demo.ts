import { parseConfig } from "@/lib/app/settings/config.ts";
import { MAX_WORKS_USERS } from "@/lib/comparisons/works/compare.ts";
import { Schemas } from "@/lib/users/model/schemas.ts";
import { EMAIL_DOMAINS } from "@/tools/people/person.ts";
import { makeTenants } from "@/tools/people/tenants.ts";
import { startPostgres } from "@/tools/provision/postgres.ts";
import { type Backends, startBackends } from "@/tools/stack/backends.ts";
import { type Instance, startInstance } from "@/tools/stack/instance.ts";
import { startWorks, type WorksStandIn } from "@/tools/stand_ins/works/works.ts";
import { populate } from "./accounts.ts";
import { addActivity } from "./activity.ts";
import { serveControls } from "./controls.ts";
import { fillDatabase } from "./database.ts";
import { fillHistory } from "./history.ts";
import { fillWorks } from "./works_accounts.ts";

/** A Roster with every feature turned on, and all the servers behind it. Its mirror is empty. */
export interface Demo extends Omit<Backends, "stop"> {
  roster: Instance;
  works: WorksStandIn;
  /** The tenant admin's tenant. */
  company: { name: string };
  stop(): Promise<void>;
}

/** Starts the demo with `users` made-up users. `env` overrides Roster's settings. */
export async function startDemo(
  users: number,
  env: Record<string, string | undefined>,
  writeLine: (line: string) => void,
): Promise<Demo> {
  // PostgreSQL is the slowest to start, and does so in its own process while the rest is set up.
  const startingDatabase = startPostgres();
  const [backends, works] = await Promise.all([startBackends(makeTenants()), startWorks()]);
  const company = populate(backends, users);
  addActivity(backends, users);

  // A larger directory is more than the pages compare, so copying it would only slow the start.
  const schemas = new Schemas([], parseConfig({}));
  const copied = (users <= MAX_WORKS_USERS ? backends.kratos.identities() : [])
    .map((identity) => schemas.summarize(identity));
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
    AUDIT_DATABASE_URL: database.url,
    ROSTER_CONFIG: config,
    DEMO_URL: `http://127.0.0.1:${controls.addr.port}`,
    ...env,
  }, writeLine);
  backends.connect(roster.url);
  await fillHistory(roster.services, backends.kratos.identities());

  async function stop(): Promise<void> {
    await roster.stop();
    await Promise.all([backends.stop(), works.stop(), database.stop(), controls.shutdown()]);
  }
  return { ...backends, roster, works, company, stop };
}
