import { AppError, messageOf } from "@/lib/base/errors.ts";
import { rowsAfter } from "@/lib/base/paging/order.ts";
import { readTextFile } from "@/lib/base/read_text.ts";
import { textKey } from "@/lib/users/model/sort.ts";
import { matches, parseSearch, searchText } from "@/lib/users/search/match.ts";
import type { TenantDirectory, TenantPageRequest, TenantRow } from "./directory.ts";
import { TenantTree } from "./tree.ts";

/** A page of tenants, searched by name and slug as users are searched. */
function pageOfTree(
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

/** Tenants from a JSON file, which is read again whenever it has changed. */
export class FileDirectory implements TenantDirectory {
  readonly enabled = true;
  #loaded: { version: string; tree: TenantTree } | null = null;

  constructor(private readonly path: string) {}

  // deno-lint-ignore require-await -- A failure must reject. Every request asks, and `stat` costs more than `statSync`.
  async tree(): Promise<TenantTree> {
    try {
      const { mtime, size, ino } = Deno.statSync(this.path);
      const version = `${mtime?.getTime()} ${size} ${ino}`;
      if (this.#loaded?.version !== version) {
        this.#loaded = { version, tree: TenantTree.parse(JSON.parse(readTextFile(this.path))) };
      }
      return this.#loaded.tree;
    } catch (error) {
      throw new AppError(503, "tenant_directory_unavailable", `TENANTS_FILE: ${messageOf(error)}`);
    }
  }

  async page(request: TenantPageRequest): Promise<{ rows: TenantRow[]; total: number }> {
    return pageOfTree(await this.tree(), request);
  }

  async close(): Promise<void> {}
}
