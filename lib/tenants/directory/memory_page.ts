import { rowsAfter } from "@/lib/base/paging/order.ts";
import { textKey } from "@/lib/users/model/sort.ts";
import { matches, parseSearch, searchText } from "@/lib/users/search/match.ts";
import type { TenantPageRequest, TenantRow } from "./directory.ts";
import type { TenantTree } from "./tree.ts";

/** A page of tenants, searched by name and slug as users are searched. */
export function pageOfTree(
  tree: TenantTree,
  request: TenantPageRequest,
): { rows: TenantRow[]; total: number } {
  const terms = parseSearch(request.search);
  const found = tree.all.filter(({ id, name, slug }) =>
    (request.ids?.has(id) ?? true) &&
    (terms.length === 0 ||
      matches(id, searchText({ name, others: [slug], phoneDigits: [] }), terms))
  );
  const rows = found.map((tenant) => ({
    key: textKey(tenant[request.sort]),
    id: tenant.id,
    tenant,
  }));
  return { rows: rowsAfter(rows, request), total: rows.length };
}
