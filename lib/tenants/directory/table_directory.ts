import { AppError, messageOf } from "@/lib/base/errors.ts";
import type { ReadOnlyPostgres } from "@/lib/base/postgres.ts";
import type { TenantDirectory, TenantPageRequest, TenantRow } from "./directory.ts";
import type { TenantTable } from "./table_config.ts";
import { pageSql, snapshotSql } from "./table_sql.ts";
import type { Tenant } from "./tenant.ts";
import { TenantTree } from "./tree.ts";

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

  /** The same object for as long as the rows are unchanged. An old one never outlives a failure. */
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
