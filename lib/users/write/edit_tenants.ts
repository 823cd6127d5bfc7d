import { holdsTenant, isGlobal, type Scope } from "@/lib/access/scope.ts";
import { AppError } from "@/lib/base/errors.ts";
import { readPointer, withValue } from "@/lib/base/json.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import { MAX_APPOINTMENTS, textOf } from "@/lib/users/model/summarize.ts";
import { refuseShortenedEdit } from "./edit_profile.ts";
import type { UserInput } from "./input.ts";

export interface MembershipChange {
  add: string[];
  remove: string[];
}

/** Whether the tenant exists and is in scope. Edits leave links to any other tenant in place. */
export function isAssignable(scope: Scope, tenantId: string): boolean {
  return scope.tree.get(tenantId) !== undefined && holdsTenant(scope, tenantId);
}

/**
 * The id of a tenant that is in scope, or that the user has already.
 * @throws {AppError} the same 404 as a list gives, whether the tenant is unknown or out of scope.
 */
function tenantId(scope: Scope, field: string, slug: string, held: readonly string[]): string {
  const id = scope.tree.bySlug(slug)?.id;
  if (id !== undefined && (holdsTenant(scope, id) || held.includes(id))) return id;
  const message = `${field}: ${JSON.stringify(slug)} names no tenant in your scope`;
  throw new AppError(404, "tenant_not_found", message, { field });
}

/** @throws {AppError} 403 if a tenant admin would leave a user outside every tenant. */
export function requirePrimaryTenant(scope: Scope, slug: UserInput["tenantSlug"]): void {
  if (slug || isGlobal(scope)) return;
  const message = "tenantSlug: a tenant admin must give each user a primary tenant in scope";
  throw new AppError(403, "tenant_required", message, { field: "tenantSlug" });
}

export function withPrimaryTenant(
  identity: Identity,
  pointer: string,
  slug: string | null,
  scope: Scope,
): Identity {
  const stored = readPointer(identity, pointer);
  const held = String(stored ?? "");
  // A tenant that the directory lacks is shown as none, so "none" must not read as a change.
  if ((scope.tree.get(held)?.slug ?? "") === (slug ?? "")) return identity;
  requirePrimaryTenant(scope, slug);
  const id = slug ? tenantId(scope, "tenantSlug", slug, []) : undefined;
  // The application that stored a number expects to read one.
  const isNumber = typeof stored === "number" && /^(0|[1-9]\d{0,14})$/.test(id ?? "");
  return withValue(identity, pointer, isNumber ? Number(id) : id);
}

/**
 * Entries out of scope, or past the number that Roster shows, are kept. Others keep their order,
 * extra keys and any title not given.
 */
export function withAppointments(
  identity: Identity,
  pointer: string,
  appointments: NonNullable<UserInput["appointments"]>,
  scope: Scope,
): Identity {
  const stored = [readPointer(identity, pointer) ?? []].flat();
  const tenantOf = (entry: unknown): string => String(readPointer(entry, "/tenant_id") ?? "");
  const held = stored.map(tenantOf);
  const wanted = appointments
    .map(({ tenantSlug, title }) => ({
      id: tenantId(scope, "appointments", tenantSlug, held),
      title,
    }))
    .filter(({ id }) => holdsTenant(scope, id));

  const kept = stored.flatMap((entry, position) => {
    if (!isAssignable(scope, tenantOf(entry))) return [entry];
    const at = wanted.findIndex(({ id }) => id === tenantOf(entry));
    if (at < 0) return position < MAX_APPOINTMENTS ? [] : [entry];
    const { title } = wanted.splice(at, 1)[0]!;
    const storedTitle = readPointer(entry, "/title");
    if (title === undefined || (title ?? "") === textOf(storedTitle)) return [entry];
    refuseShortenedEdit("appointments", storedTitle, title ?? "");
    return [withValue(entry, "/title", title || undefined)];
  });
  const all = [
    ...kept,
    ...wanted.map(({ id, title }) => ({ tenant_id: id, ...title && { title } })),
  ];
  const isSame = all.length === stored.length && all.every((entry, at) => entry === stored[at]);
  return isSame ? identity : withValue(identity, pointer, all);
}

export function membershipChange(
  joined: readonly string[],
  slugs: readonly string[],
  scope: Scope,
): MembershipChange {
  const wanted = new Set(slugs.map((slug) => tenantId(scope, "joinedTenantSlugs", slug, joined)));
  return {
    add: [...wanted].filter((id) => !joined.includes(id)),
    remove: joined.filter((id) => !wanted.has(id) && isAssignable(scope, id)),
  };
}
