import { type AuditOutcome, OUTCOMES } from "@/lib/audit/audit.ts";
import { type Query, WritablePostgres } from "@/lib/base/postgres.ts";
import { firstIdAt, type HistoryRecord } from "./record.ts";

/** Entry n takes the table from version n to n + 1. Only append, and keep older releases working. */
const MIGRATIONS = [`
  create table roster_history (
    id uuid not null,
    time timestamptz not null,
    actor text collate "C" not null,
    action text collate "C" not null,
    target text collate "C",
    outcome text collate "C" not null,
    fields jsonb not null,
    detail jsonb not null,
    tenant_id text collate "C",
    primary key (outcome, id)
  );
  create index on roster_history (target, id) where target is not null;
  create index on roster_history ((actor || ' ' || outcome), id);
  create index on roster_history ((action || ' ' || outcome), id);
  create index on roster_history ((actor || ' ' || action || ' ' || outcome), id);
  create index on roster_history ((tenant_id || ' ' || outcome), id);
  create index on roster_history ((tenant_id || ' ' || actor || ' ' || outcome), id);
  create index on roster_history ((tenant_id || ' ' || action || ' ' || outcome), id);
  create index on roster_history ((tenant_id || ' ' || actor || ' ' || action || ' ' || outcome), id);
`];
/** The key of the advisory lock: "rost" in ASCII. */
const MIGRATION_LOCK = 0x726f7374;
const TIMEOUT_MS = 5000;
const ROWS_PER_DELETE = 2000;
/** How many pages' worth of all tenants' records are tried before a lookup for each tenant. */
const PAGES_TRIED_FIRST = 5;
const LAST_ID = "ffffffff-ffff-ffff-ffff-ffffffffffff";

/** One user's records, or those that pass some filters. */
export type RecordFilter = { target: string } | {
  /** Null for every record, with or without a tenant. */
  tenantIds: ReadonlySet<string> | null;
  actor?: string;
  action?: string;
  outcome?: AuditOutcome;
};

/** Ids from `from` up to, but not including, `before`. */
export interface IdRange {
  from?: string;
  before?: string;
}

/**
 * The indexed expression for a filter, and its values. Each combination of filters has an index on
 * an expression of its own. With plain columns, the planner may scan a less selective index, and a
 * filter that matches little then reads much of the table.
 */
function indexKeys(filter: RecordFilter): { expression: string; keys: string[] } {
  if ("target" in filter) return { expression: "target", keys: [filter.target] };
  const columns = Object.entries({
    tenant_id: filter.tenantIds && [...filter.tenantIds],
    actor: filter.actor && [filter.actor],
    action: filter.action && [filter.action],
    outcome: filter.outcome ? [filter.outcome] : [...OUTCOMES],
  }).flatMap(([name, values]) => values ? [{ name, values }] : []);
  return {
    expression: columns.map(({ name }) => name).join(" || ' ' || "),
    keys: columns.map(({ values }) => values)
      .reduce((keys, values) => keys.flatMap((key) => values.map((value) => `${key} ${value}`))),
  };
}

/**
 * Merges the newest rows of many index keys. It reads each key's newest id first: only the `limit`
 * keys with the newest of those can be on the page, and no row older than the last of them.
 */
function pageSql(expression: string): string {
  return `
    with heads as (
      select wanted.key, head.id
      from json_array_elements_text($1::text::json) as wanted (key), lateral (
        select id from roster_history
        where ${expression} = wanted.key and id >= $2::uuid and id < $3::uuid
        order by id desc limit 1
      ) as head
      order by head.id desc limit $4::int
    )
    select page.id, to_char(time at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') as time,
      actor, action, target, outcome, fields, detail, tenant_id as "tenantId"
    from heads, lateral (
      select * from roster_history
      where ${expression} = heads.key and id <= heads.id
        and id >= coalesce((select id from heads order by id desc offset $4::int - 1), $2::uuid)
      order by id desc limit $4::int
    ) as page
    order by page.id desc limit $4::int`;
}

function readPage(
  query: Query,
  filter: RecordFilter,
  { from = firstIdAt(0), before = LAST_ID }: IdRange,
  limit: number,
): Promise<HistoryRecord[]> {
  const { expression, keys } = indexKeys(filter);
  return query(pageSql(expression), [JSON.stringify(keys), from, before, limit]);
}

async function versionOf(query: Query): Promise<number> {
  const [table] = await query<{ exists: boolean }>(
    "select to_regclass('roster_history_migrations') is not null as exists",
  );
  if (!table!.exists) return 0;
  return (await query("select version from roster_history_migrations")).length;
}

/** Instances that start together take turns. An up-to-date table needs no right to create. */
async function migrate(query: Query): Promise<void> {
  if (await versionOf(query) >= MIGRATIONS.length) return;
  await query(`select pg_advisory_xact_lock(${MIGRATION_LOCK})`);
  await query("create table if not exists roster_history_migrations (version int primary key)");
  for (let version = await versionOf(query); version < MIGRATIONS.length; version++) {
    await query(MIGRATIONS[version]!);
    await query("insert into roster_history_migrations values ($1)", [version + 1]);
  }
}

/** The history table, which is created or migrated on first use. Methods throw as the pool does. */
export class HistoryTable {
  readonly #database: WritablePostgres;
  #migrated: Promise<void> | null = null;

  constructor(url: string) {
    this.#database = new WritablePostgres(url, TIMEOUT_MS);
  }

  /** Skips records that are there already, so a write whose reply was lost can be repeated. */
  async insert(records: readonly HistoryRecord[]): Promise<void> {
    const rows = records.map(({ tenantId, ...record }) => ({ ...record, tenant_id: tenantId }));
    await this.#run("write", (query) =>
      query(
        `insert into roster_history
         select * from json_populate_recordset(null::roster_history, $1::text::json)
         on conflict do nothing`,
        [JSON.stringify(rows)],
      ));
  }

  /**
   * Newest first. A scope of many tenants often fills its page from the newest records of all
   * tenants. Otherwise it costs an index lookup for each tenant and outcome.
   */
  page(filter: RecordFilter, range: IdRange, limit: number): Promise<HistoryRecord[]> {
    const tenantIds = "tenantIds" in filter ? filter.tenantIds : null;
    const tried = limit * PAGES_TRIED_FIRST;
    return this.#run("read", async (query) => {
      if (tenantIds && tenantIds.size > tried) {
        const newest = await readPage(query, { ...filter, tenantIds: null }, range, tried);
        const own = newest.filter(({ tenantId }) => tenantId !== null && tenantIds.has(tenantId));
        if (own.length >= limit || newest.length < tried) return own.slice(0, limit);
      }
      return await readPage(query, filter, range, limit);
    });
  }

  /** Deletes in short transactions, and returns the number of rows. */
  async deleteBefore(id: string): Promise<number> {
    for (let total = 0;;) {
      const { length } = await this.#run("write", (query) =>
        query(
          `delete from roster_history where (outcome, id) in (
             select outcome, id from roster_history
             where outcome in ('${OUTCOMES.join("', '")}') and id < $1::uuid
             limit ${ROWS_PER_DELETE}
           ) returning 1`,
          [id],
        ));
      total += length;
      if (length < ROWS_PER_DELETE) return total;
    }
  }

  close(): Promise<void> {
    return this.#database.close();
  }

  async #run<Value>(
    mode: "read" | "write",
    work: (query: Query) => Promise<Value>,
  ): Promise<Value> {
    try {
      await (this.#migrated ??= this.#database.write(migrate));
      return await this.#database[mode](work);
    } catch (error) {
      // The database may come back empty.
      this.#migrated = null;
      throw error;
    }
  }
}
