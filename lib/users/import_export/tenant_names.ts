import { holdsTenant, type Scope } from "@/lib/access/scope.ts";
import { clip } from "@/lib/base/clip.ts";
import { AppError } from "@/lib/base/errors.ts";
import type { Tenant, TenantTree } from "@/lib/tenants/directory/tree.ts";
import { fold } from "@/lib/users/search/fold.ts";

const indexes = new WeakMap<TenantTree, Record<"slug" | "name", Map<string, Tenant[]>>>();

function keyOf(text: string): string {
  return fold(text).replaceAll(" ", "");
}

function alike(tree: TenantTree, by: "slug" | "name", text: string): Tenant[] {
  if (!indexes.has(tree)) {
    indexes.set(tree, {
      slug: Map.groupBy(tree.all, ({ slug }) => keyOf(slug)),
      name: Map.groupBy(tree.all, ({ name }) => keyOf(name)),
    });
  }
  return indexes.get(tree)![by].get(keyOf(text)) ?? [];
}

/**
 * The slug that a cell means: its own text, or that of the one tenant in scope with such a slug,
 * name or `#id`. Other text passes unchanged, for the write to refuse.
 * @throws {AppError} 400 `ambiguous_tenant`
 */
export function slugFor(text: string, field: string, scope: Scope): string {
  const { tree } = scope;
  if (tree.bySlug(text)) return text;
  const byId = text.startsWith("#") && tree.get(text.slice(1));
  const found = [byId ? [byId] : [], alike(tree, "slug", text), alike(tree, "name", text)]
    .map((tenants) => tenants.filter(({ id }) => holdsTenant(scope, id)))
    .find((tenants) => tenants.length > 0) ?? [];
  if (found.length <= 1) return found[0]?.slug ?? text;
  const slugs = found.slice(0, 5).map(({ slug }) => slug).join(", ");
  const message = `${field}: ${found.length} tenants are named "${
    clip(text)
  }"; use a slug (${slugs})`;
  throw new AppError(400, "ambiguous_tenant", message, { field });
}
