import { z } from "zod";
import { describeIssues } from "@/lib/base/parse.ts";

export const tenantRefSchema = z.object({ id: z.string(), slug: z.string(), name: z.string() });

export type TenantRef = z.output<typeof tenantRefSchema>;

export interface Tenant extends TenantRef {
  parentId: string | null;
}

export function tenantRef({ id, slug, name }: Tenant): TenantRef {
  return { id, slug, name };
}

export const MAX_TENANTS = 100_000;
const MAX_DEPTH = 64;
const MAX_KNOWN_SUBTREES = 1000;

const label = z.string().min(1).max(200);
const id = z.union([label, z.int().transform(String)], "must be text or a whole number");
const rowSchema = z.looseObject({
  id,
  slug: label,
  name: label,
  parentId: z.union([z.literal("").transform(() => null), id]).nullable().optional(),
}).refine(
  // Ignoring it would flatten the tree, and silently shrink every scope.
  (row) => "parentId" in row || !Object.keys(row).some((key) => /^parent[\W_]*(id)?$/i.test(key)),
  "the parent's key must be spelled parentId",
).transform(({ id, slug, name, parentId = null }): Tenant => ({ id, slug, name, parentId }));

function describe({ id, slug }: Tenant): string {
  return `tenant ${JSON.stringify(slug)} (id ${JSON.stringify(id)})`;
}

/** A checked, unchanging snapshot of every tenant. */
export class TenantTree {
  readonly #byId = new Map<string, Tenant>();
  readonly #bySlug = new Map<string, Tenant>();
  readonly #children: ReadonlyMap<string | null, readonly Tenant[]>;
  readonly #subtrees = new Map<string, ReadonlySet<string>>();

  /** @throws {Error} naming the row with a repeated id or slug, a missing parent or a cycle. */
  constructor(readonly all: readonly Tenant[]) {
    for (const tenant of all) {
      const duplicate = this.#byId.get(tenant.id) ?? this.#bySlug.get(tenant.slug);
      if (duplicate) {
        const what = duplicate.id === tenant.id ? "id" : "slug";
        throw new Error(`${describe(tenant)} has a duplicate ${what}: see ${describe(duplicate)}`);
      }
      this.#byId.set(tenant.id, tenant);
      this.#bySlug.set(tenant.slug, tenant);
    }
    for (const tenant of all) this.ancestors(tenant);
    this.#children = Map.groupBy(all, ({ parentId }) => parentId);
  }

  /** Builds a tree from outside data. @throws {Error} naming the first bad row. */
  static parse(rows: unknown): TenantTree {
    if (!Array.isArray(rows)) throw new Error("expected an array of {id, slug, name, parentId}");
    if (rows.length > MAX_TENANTS) throw new Error(`there are more than ${MAX_TENANTS} tenants`);
    return new TenantTree(rows.map((row, index) => {
      const parsed = rowSchema.safeParse(row);
      if (parsed.success) return parsed.data;
      const name = row?.id === undefined ? "" : ` (id ${JSON.stringify(row.id)})`;
      throw new Error(`row ${index + 1}${name}: ${describeIssues(parsed.error).join("; ")}`);
    }));
  }

  get(id: string): Tenant | undefined {
    return this.#byId.get(id);
  }

  bySlug(slug: string): Tenant | undefined {
    return this.#bySlug.get(slug);
  }

  /** The direct children of a tenant, or with null the roots. */
  children(id: string | null): readonly Tenant[] {
    return this.#children.get(id) ?? [];
  }

  /** From the parent up to the root. */
  ancestors(tenant: Tenant): Tenant[] {
    const line: Tenant[] = [];
    for (let child = tenant; child.parentId !== null;) {
      const parent = this.#byId.get(child.parentId);
      if (!parent) {
        throw new Error(
          `${describe(child)} has a missing parent ${JSON.stringify(child.parentId)}`,
        );
      }
      if (line.includes(parent)) throw new Error(`${describe(parent)} is in a cycle of parents`);
      if (line.push(parent) >= MAX_DEPTH) {
        throw new Error(`${describe(tenant)} is nested deeper than ${MAX_DEPTH} levels`);
      }
      child = parent;
    }
    return line;
  }

  /** The given ids and their descendants. Equal arguments give the same set, so it can key a cache. */
  subtree(rootIds: readonly string[]): ReadonlySet<string> {
    const key = JSON.stringify(rootIds);
    const known = this.#subtrees.get(key);
    if (known) return known;

    const ids = new Set(rootIds);
    for (const id of ids) for (const child of this.children(id)) ids.add(child.id);
    if (this.#subtrees.size >= MAX_KNOWN_SUBTREES) this.#subtrees.clear();
    this.#subtrees.set(key, ids);
    return ids;
  }
}
