/** How the time of a page of history grows with the number of records. */
import { deepStrictEqual } from "node:assert";
import postgres from "postgres";
import { scopeOf } from "@/lib/access/scope.ts";
import { createServices, type Services } from "@/lib/app/services.ts";
import { loadSettings } from "@/lib/app/settings/settings.ts";
import { readAudit, readUserHistory } from "@/lib/audit/history/read.ts";
import type { AuditFilter, HistoryPage } from "@/lib/audit/history/schemas.ts";
import { makePerson } from "@/tools/people/person.ts";
import { startBackends } from "@/tools/stack/backends.ts";
import { markdownTable } from "./markdown.ts";
import { TENANTS } from "./population.ts";
import { startRealPostgres } from "./postgres_server.ts";
import { quantile, timed } from "./timing.ts";

const SIZES = [10_000, 1_000_000];
const USERS = 10_000;
const LIMIT = 50;
const RUNS = 41;
const YEAR_MS = 365 * 86_400_000;
const END = Date.UTC(2026, 0, 1);

const PEOPLE = Array.from({ length: USERS }, (_, index) => {
  const { id, metadata_public } = makePerson(index, TENANTS).identity;
  return { index, id, tenant_id: (metadata_public as { tenant_id?: string } | null)?.tenant_id };
});
const [BUSY_ADMIN, OTHER_ADMIN] = [PEOPLE[0]!.id, PEOPLE[7]!.id];

interface Case {
  label: string;
  filter?: AuditFilter;
  /** The size of the reader's scope. */
  tenants?: number;
  userId?: string;
}

const CASES: readonly Case[] = [
  { label: "Everything" },
  { label: "One user", userId: PEOPLE[100]!.id },
  { label: "Half a year ago", filter: { to: END - YEAR_MS / 2 } },
  { label: "An actor", filter: { actor: OTHER_ADMIN } },
  { label: "A rare action", filter: { action: "user.delete" } },
  { label: "A rare outcome", filter: { outcome: "denied" } },
  {
    label: "Actor, action and outcome",
    filter: { actor: BUSY_ADMIN, action: "user.update", outcome: "success" },
  },
  {
    label: "A common actor and action that never meet",
    filter: { actor: BUSY_ADMIN, action: "user.create" },
  },
  { label: "40 tenants", tenants: 40 },
  { label: "400 tenants", tenants: 400 },
  { label: "2,000 tenants", tenants: 2000 },
  { label: "2,000 tenants, a rare outcome", tenants: 2000, filter: { outcome: "denied" } },
  {
    label: "2,000 tenants, actor, action and time",
    tenants: 2000,
    filter: { actor: BUSY_ADMIN, action: "user.update", to: END - YEAR_MS / 2 },
  },
  {
    label: "2,000 tenants, no match",
    tenants: 2000,
    filter: { actor: BUSY_ADMIN, action: "user.create" },
  },
];

/** A year of records. One admin makes half, and creates nobody; one user is the target of 1%. */
async function fill(sql: postgres.Sql, records: number): Promise<void> {
  await sql`create table people as
    select * from json_to_recordset(${JSON.stringify(PEOPLE)}::text::json)
    as person (index int, id text, tenant_id text)`;
  await sql.unsafe(`
    select setseed(0.5);
    insert into roster_history
    select (lpad(to_hex(ms), 12, '0') || '70008000' || lpad(to_hex(n), 12, '0'))::uuid,
      to_timestamp(ms / 1000.0), actor.id,
      case when what < 0.01 then 'user.delete' when what < 0.2 then 'user.end_sessions'
        when what < 0.6 and actor.index > 0 then 'user.create' else 'user.update' end,
      target.id,
      case when how < 0.02 then 'denied' when how < 0.05 then 'failure' else 'success' end,
      '["status"]', '{"status": "suspended"}', target.tenant_id
    from (
      select n, ${END - YEAR_MS} + n * ${Math.floor(YEAR_MS / records)}::bigint as ms,
        random() as what, random() as how,
        case when random() < 0.5 then 0 else 1 + floor(random() * 20)::int end as actor_index,
        case when random() < 0.01 then 100 else floor(random() * ${USERS})::int end as target_index
      from generate_series(1, ${records}) as n
    ) as drawn
    join people as actor on actor.index = actor_index
    join people as target on target.index = target_index;
    analyze roster_history`);
}

/** The page by a plain query, to check the real one against. */
async function expectedIds(
  sql: postgres.Sql,
  { filter: { actor, action, outcome, to = END + 1 } = {}, userId: target }: Case,
  tenantIds: ReadonlySet<string> | null,
): Promise<string[]> {
  const conditions = Object.entries({ actor, action, outcome, target })
    .flatMap(([column, value]) => value ? `${column} = '${value}'` : []);
  if (tenantIds) conditions.push(`tenant_id in ('${[...tenantIds].join("', '")}')`);
  conditions.push(`time < to_timestamp(${to / 1000})`);
  const rows = await sql.unsafe(
    `select id from roster_history where ${
      conditions.join(" and ")
    } order by time desc limit ${LIMIT}`,
  );
  return rows.map(({ id }) => id);
}

/** Prints a Markdown table: each case at 10,000 and a million records, on a real PostgreSQL. */
export async function benchHistory(): Promise<void> {
  await using stack = new AsyncDisposableStack();
  const database = stack.adopt(await startRealPostgres(), (server) => server.stop());
  const backends = stack.adopt(await startBackends(TENANTS), (backends) => backends.stop());
  backends.addPeople(USERS);
  const server = stack.adopt(postgres(database.url, { max: 1 }), (sql) => sql.end());
  const sizes = [];
  for (const records of SIZES) {
    console.error(`Filling a table with ${records.toLocaleString("en")} records`);
    await server.unsafe(`create database history_${records}`);
    const url = new URL(`/history_${records}`, database.url).href;
    const settings = loadSettings({ ...backends.env, AUDIT_DATABASE_URL: url });
    const services = stack.adopt(createServices(settings, () => {}), (one) => one.close());
    const sql = stack.adopt(postgres(url, { max: 1 }), (sql) => sql.end());
    await services.history!.check();
    await fill(sql, records);
    sizes.push({ services, sql });
  }
  const tree = await sizes[0]!.services.tenants.tree();
  const teams = [...new Set(PEOPLE.flatMap(({ tenant_id }) => tenant_id ?? []))]
    .filter((id) => tree.get(id) && tree.children(id).length === 0);

  const rows = [];
  for (const one of CASES) {
    const tenantIds = one.tenants ? teams.slice(0, one.tenants) : [null];
    deepStrictEqual(tenantIds.length, one.tenants ?? 1, "too few teams have users");
    const scope = scopeOf(tenantIds.map((tenantId) => ({ role: "admin", tenantId })), tree);
    const actor = { id: BUSY_ADMIN, scope };
    const read = (services: Services): Promise<HistoryPage> =>
      one.userId
        ? readUserHistory(services, actor, one.userId, { limit: LIMIT })
        : readAudit(services, actor, { ...one.filter, limit: LIMIT });
    for (const { services, sql } of sizes) {
      const ids = (await read(services)).items.map(({ id }) => id);
      deepStrictEqual(ids, await expectedIds(sql, one, scope.tenantIds), one.label);
    }
    // The sizes take turns, so that a change in the machine's load affects both alike.
    const times = sizes.map((): number[] => []);
    for (let run = 0; run < RUNS; run++) {
      for (const [at, { services }] of sizes.entries()) {
        times[at]!.push((await timed(() => read(services))).ms);
      }
    }
    const [small, large] = times.map((ms) => quantile(ms, 0.5));
    rows.push([one.label, small!, large!, large! / small!]);
  }
  const headings = SIZES.map((records) => `${records.toLocaleString("en")} records, ms`);
  console.log(markdownTable(["Page", ...headings, "Ratio"], rows));
  const [size] = await sizes.at(-1)!.sql`select pg_total_relation_size('roster_history') as bytes`;
  console.log(`A record takes ${Math.round(size!.bytes / SIZES.at(-1)!)} bytes, with its indexes.`);
}
