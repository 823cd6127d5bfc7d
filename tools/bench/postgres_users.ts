import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import postgres from "postgres";
import { isUuid } from "@/lib/ory/identity.ts";
import type { Mapping } from "@/lib/users/model/mapping.ts";
import { type PageRequest, searchTextOf } from "@/lib/users/model/selection.ts";
import { type Sort, sortKey, SORTS } from "@/lib/users/model/sort.ts";
import { tenantIdsOf, type UserSummary } from "@/lib/users/model/summary.ts";
import { TENANTS } from "./population.ts";

/** Two ways to write a scope in SQL. The faster one is reported for each query. */
export type ScopeForm = "array" | "join";

const KEY_COLUMNS: Record<Sort, string> = {
  createdAt: "created_key",
  name: "name_key",
  email: "email_key",
};
const TENANT_NUMBERS = new Map(TENANTS.map(({ id }, number) => [id, number]));

/** The search text encodes phone digits as A to J. Trigrams ignore case, so use Arabic-Indic digits instead. */
function forTrigrams(text: string): string {
  return text.replace(/[A-J]/g, (letter) => String.fromCharCode(0x660 + letter.charCodeAt(0) - 65));
}

function tenantArray(ids: Iterable<string>): string {
  return `{${[...ids].map((id) => TENANT_NUMBERS.get(id))}}`;
}

function copyLine(user: UserSummary, mapping: Mapping): string {
  const cells = [
    user.id,
    ...SORTS.map((sort) => sortKey(user, sort)),
    user.status,
    tenantArray(tenantIdsOf(user)),
    forTrigrams(searchTextOf(user, mapping)),
    JSON.stringify(user),
  ];
  return `${cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(",")}\n`;
}

/** The usual alternative: the same users and the same meaning of search, in PostgreSQL. */
export class PostgresUsers {
  readonly #sql: postgres.Sql;

  constructor(url: string) {
    this.#sql = postgres(url, {
      max: 1,
      onnotice(): void {},
      connection: { plan_cache_mode: "force_custom_plan" },
    });
  }

  /** Loads the table anew, so that it never suffers from bloat or old statistics. */
  async load(pages: AsyncIterable<{ users: UserSummary[] }>, mapping: Mapping): Promise<void> {
    const sql = this.#sql;
    await sql.unsafe(`
      create extension if not exists pg_trgm;
      create extension if not exists pg_prewarm;
      drop table if exists users, summaries, members;
      create table users (
        id uuid, created_key text collate "C", name_key text collate "C", email_key text collate "C",
        status text, tenants int[], search text, summary text
      )`);
    async function* lines(): AsyncGenerator<string> {
      for await (const { users } of pages) {
        yield users.map((user) => copyLine(user, mapping)).join("");
      }
    }
    await pipeline(
      Readable.from(lines()),
      await sql`copy users from stdin (format csv)`.writable(),
    );
    await sql.unsafe(`
      alter table users add primary key (id);
      ${Object.values(KEY_COLUMNS).map((key) => `create index on users (${key}, id);`).join("")}
      create index on users using gin (search gin_trgm_ops);
      create index on users using gin (tenants);
      create index on users (status);
      create table members as select id, unnest(tenants) as tenant from users;
      create unique index on members (id, tenant);
      create unique index on members (tenant, id)`);
    await sql.unsafe("vacuum (analyze, freeze)");
    await sql.unsafe("checkpoint");
    await sql`select pg_prewarm(oid) from pg_class where relname ~ '^(users|members)'`;
  }

  async page(request: PageRequest, form: ScopeForm): Promise<UserSummary[]> {
    const { sort, direction, after, limit } = request;
    const key = KEY_COLUMNS[sort];
    const { conditions, values, bind } = this.#filter(request, form);
    if (after) {
      conditions.push(
        `(${key}, id) ${direction === "asc" ? ">" : "<"} (${bind(after.key)}, ${bind(after.id)})`,
      );
    }
    const rows = await this.#sql.unsafe(
      `select summary from users where ${conditions.join(" and ")}
       order by ${key} ${direction}, id ${direction} limit ${limit}`,
      values,
      { prepare: true },
    );
    return rows.map(({ summary }) => JSON.parse(summary));
  }

  async count(request: PageRequest, form: ScopeForm): Promise<number> {
    const { conditions, values } = this.#filter(request, form);
    const text = `select count(*)::int from users where ${conditions.join(" and ")}`;
    return (await this.#sql.unsafe(text, values, { prepare: true }))[0]!.count;
  }

  close(): Promise<void> {
    return this.#sql.end();
  }

  #filter(
    { terms, filters, tenantIds }: PageRequest,
    form: ScopeForm,
  ): { conditions: string[]; values: string[]; bind(value: string): string } {
    const values: string[] = [];
    const bind = (value: string): string => `$${values.push(value)}`;
    const conditions = terms.map(({ text, needles }) => {
      const likes = needles.map((needle) =>
        `search like ${bind(`%${forTrigrams(needle).replace(/[\\%_]/g, "\\$&")}%`)}`
      );
      return `(${[...likes, ...isUuid(text) ? [`id = ${bind(text)}`] : []].join(" or ")})`;
    });
    if (filters?.status) conditions.push(`status = ${bind(filters.status)}`);
    if (tenantIds) {
      const scope = `'${tenantArray(tenantIds)}'::int[]`;
      conditions.push(
        form === "array"
          ? `tenants && ${scope}`
          : `exists (select from members m where m.id = users.id and m.tenant = any (${scope}))`,
      );
    }
    return { conditions: ["true", ...conditions], values, bind };
  }
}
