import { AppError, messageOf } from "@/lib/base/errors.ts";
import { readTextFile } from "@/lib/base/read_text.ts";
import type { TenantDirectory, TenantPageRequest, TenantRow } from "./directory.ts";
import { pageOfTree } from "./memory_page.ts";
import { TenantTree } from "./tree.ts";

/** Tenants from a JSON file, which is read again whenever it has changed. */
export class FileDirectory implements TenantDirectory {
  readonly enabled = true;
  #loaded: { version: string; tree: TenantTree } | null = null;

  constructor(private readonly path: string) {}

  async tree(): Promise<TenantTree> {
    try {
      const { mtime, size, ino } = await Deno.stat(this.path);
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
