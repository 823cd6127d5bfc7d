import type { Actor } from "@/lib/access/actor.ts";
import { isGlobal } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { readDetail, type UserDetail } from "./detail.ts";
import { type FormField, formFields } from "./form_fields.ts";
import { Schemas } from "./schemas.ts";

/** All that the pages need to show a user, or to create one. */
export interface UserForm {
  /** Null for a new user. */
  user: UserDetail | null;
  fields: FormField[];
  /** Null without a tenant directory. */
  tenants: { primaryRequired: boolean; canJoin: boolean } | null;
}

/** @throws {AppError} 404 for a user out of scope. */
export async function readForm(
  services: Services,
  actor: Actor,
  id: string | null,
): Promise<UserForm> {
  const { settings, tenants, keto } = services;
  const [user, schemas] = await Promise.all([
    id === null ? null : readDetail(services, actor, id),
    Schemas.load(services),
  ]);
  const schema = user ? schemas.byId(user.schemaId) : schemas.forNewUsers();
  return {
    user,
    fields: formFields(schema, settings.config, user),
    tenants: tenants.enabled
      ? { primaryRequired: !isGlobal(actor.scope), canJoin: keto?.canWrite ?? false }
      : null,
  };
}

/** @throws {AppError} 403 if the actor could not save this form. */
export function requireEditable({ user }: UserForm): void {
  if (!user?.readOnlyBecause) return;
  throw new AppError(403, user.readOnlyBecause, "you may see this user, but not change them");
}
