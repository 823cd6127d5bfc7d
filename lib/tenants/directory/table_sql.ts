import { quoteColumn, quoteTable } from "@/lib/base/postgres.ts";
import { parseSearch } from "@/lib/users/search/match.ts";
import type { TenantPageRequest } from "./directory.ts";
import { foldSql, searchTextSql } from "./search_sql.ts";
import type { TenantTable } from "./table_config.ts";
import { MAX_TENANTS } from "./tree.ts";

/** The configured table under fixed names. "C" orders by code point, as cursors do. */
function tenantsIn({ table, columns }: TenantTable): string {
  const named = Object.entries(columns)
    .map(([name, column]) => `${quoteColumn(column)}::text collate "C" as "${name}"`);
  return `(select ${named.join(", ")} from ${quoteTable(table)}) as tenant`;
}

/** Gives `version` and, unless that equals `$1`, `tenants` as JSON text. */
export function snapshotSql(table: TenantTable): string {
  return `
    select version, case when version <> $1 then tenants end as tenants
    from (
      select coalesce(json_agg(tenant order by id), '[]')::text as tenants
      from (select * from ${tenantsIn(table)} limit ${MAX_TENANTS + 1}) as tenant
    ) as whole, encode(sha256(convert_to(tenants, 'UTF8')), 'hex') as version`;
}

/** Gives `total`, and `page`: JSON text of the tenants, each with its sort `key`. */
export function pageSql(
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
