import { z } from "zod";
import { AppError, messageOf } from "@/lib/base/errors.ts";
import {
  columnNameSchema,
  quoteColumn,
  quoteTable,
  type ReadOnlyPostgres,
  tableNameSchema,
} from "@/lib/base/postgres.ts";
import { parseSearch } from "@/lib/users/search/match.ts";
import type { TenantDirectory, TenantPageRequest, TenantRow } from "./directory.ts";
import { foldSql, searchTextSql } from "./search_sql.ts";
import { MAX_TENANTS, type Tenant, TenantTree } from "./tree.ts";

/** The `tenantTable` section of the config file. */
export const tenantTableSchema = z.strictObject({
  table: tableNameSchema.default("tenants"),
  columns: z.strictObject({
    id: columnNameSchema.default("id"),
    slug: columnNameSchema.default("slug"),
    name: columnNameSchema.default("name"),
    parentId: columnNameSchema.default("parent_id"),
  }).prefault({}),
}).prefault({});

type TenantTable = z.output<typeof tenantTableSchema>;

/** The configured table under fixed names. "C" orders by code point, as cursors do. */
function tenantsIn({ table, columns }: TenantTable): string {
  const named = Object.entries(columns)
    .map(([name, column]) => `${quoteColumn(column)}::text collate "C" as "${name}"`);
  return `(select ${named.join(", ")} from ${quoteTable(table)}) as tenant`;
}

/** Gives `version` and, unless that equals `$1`, `tenants` as JSON text. */
function snapshotSql(table: TenantTable): string {
  return `
    select version, case when version <> $1 then tenants end as tenants
    from (
      select coalesce(json_agg(tenant order by id), '[]')::text as tenants
      from (select * from ${tenantsIn(table)} limit ${MAX_TENANTS + 1}) as tenant
    ) as whole, encode(sha256(convert_to(tenants, 'UTF8')), 'hex') as version`;
}

/** Gives `total`, and `page`: JSON text of the tenants, each with its sort `key`. */
function pageSql(
  table: TenantTable,
  { search, ids, sort, direction, after, limit }: TenantPageRequest,
): { text: string; values: string[] } {
  const values: string[] = [];
  const value = (text: string): string => `$${values.push(text)}::text`;
  const inScope = ids === null
    ? "true"
    : `id in (select json_array_elements_text(${value(JSON.stringify([...ids]))}::json))`;
  const terms = parseSearch(search).map(({ text, needles }) => {
    const found = needles.map((needle) => `strpos(searched, ${value(needle)}) > 0`);
    return `(id = ${value(text)} or ${found.join(" or ")})`;
  });
  const [beyond, order] = direction === "asc" ? [">", "asc"] : ["<", "desc"];
  const unseen = after ? `(key, id) ${beyond} (${value(after.key)}, ${value(after.id)})` : "true";

  // `offset 0` keeps the planner from copying an expression into each place that uses it.
  const text = `
    with matching as (
      select id, slug, name, nullif("parentId", '') as "parentId",
        left(folded_${sort}, 256) collate "C" as key
      from (
        select *, ${searchTextSql("folded_name", "folded_slug")} as searched
        from (
          select *, ${foldSql("name")} as folded_name, ${foldSql("slug")} as folded_slug
          from ${tenantsIn(table)} where ${inScope} offset 0
        ) as folded offset 0
      ) as searchable
      where ${terms.join(" and ") || "true"}
    )
    select (select count(*)::int from matching) as total,
      coalesce(json_agg(shown order by key ${order}, id ${order}), '[]')::text as page
    from (
      select * from matching where ${unseen}
      order by key ${order}, id ${order} limit ${value(String(limit))}::int
    ) as shown`;
  return { text, values };
}

/** The longest that a moved tenant keeps its old place in anyone's scope. */
export const SNAPSHOT_MS = 3000;

/** Tenants from a PostgreSQL table or view. */
export class TableDirectory implements TenantDirectory {
  readonly enabled = true;
  #known: { version: string; tree: TenantTree } | null = null;
  #current: { tree: Promise<TenantTree>; expires: number } | null = null;

  constructor(
    private readonly database: ReadOnlyPostgres,
    private readonly table: TenantTable,
    private readonly now: () => number = () => performance.now(),
  ) {}

  /** The same object for as long as the rows are unchanged. A failed read throws: no old tree is served. */
  tree(): Promise<TenantTree> {
    if (this.#current === null || this.#current.expires <= this.now()) {
      const current = this.#current = { expires: this.now() + SNAPSHOT_MS, tree: this.#load() };
      current.tree.catch(() => current.expires = -Infinity);
    }
    return this.#current.tree;
  }

  async page(request: TenantPageRequest): Promise<{ rows: TenantRow[]; total: number }> {
    await this.tree();
    const { text, values } = pageSql(this.table, request);
    const { total, page } = await this.#one<{ total: number; page: string }>(text, values);
    const tenants: (Tenant & { key: string })[] = JSON.parse(page);
    return { rows: tenants.map(({ key, ...tenant }) => ({ key, id: tenant.id, tenant })), total };
  }

  close(): Promise<void> {
    return this.database.close();
  }

  async #load(): Promise<TenantTree> {
    const known = this.#known;
    const { version, tenants } = await this.#one<{ version: string; tenants: string }>(
      snapshotSql(this.table),
      [known?.version ?? ""],
    );
    if (version === known?.version) return known.tree;
    try {
      this.#known = { version, tree: TenantTree.parse(JSON.parse(tenants)) };
      return this.#known.tree;
    } catch (error) {
      throw this.#unavailable(error);
    }
  }

  async #one<Row>(text: string, values: string[]): Promise<Row> {
    try {
      return (await this.database.read((query) => query<Row>(text, values)))[0]!;
    } catch (error) {
      throw this.#unavailable(error);
    }
  }

  #unavailable(error: unknown): AppError {
    const message = `DATABASE_URL, table ${this.table.table}: ${messageOf(error)}`;
    return new AppError(503, "tenant_directory_unavailable", message);
  }
}
