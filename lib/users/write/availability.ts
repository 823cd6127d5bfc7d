import { z } from "zod";
import { holdsTenant, requireRole, type Scope } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { tenancyOf } from "@/lib/users/model/summarize.ts";
import { emailSchema } from "./input.ts";
import { isVisible } from "./live_user.ts";
import { Holders, splitEmail } from "./uniqueness.ts";

const MAX_SUGGESTION_TRIES = 12;

export const emailQuerySchema = z.object({
  email: emailSchema,
  userId: z.string().toLowerCase().optional().describe(
    "The user being edited, whose own address counts as free",
  ),
});
export const emailAvailabilitySchema = z.object({
  available: z.boolean(),
  suggestion: z.string().nullable().describe("A free address, when this one is taken"),
});
export const loginIdSchema = z.object({ loginId: z.string().min(1).max(1000) });
export const loginIdOwnerSchema = z.object({
  taken: z.boolean(),
  tenantId: z.string().nullable().describe("The holder's primary tenant, if it is in scope"),
});

export type EmailAvailability = z.output<typeof emailAvailabilitySchema>;

/** Numbered variants of an address: consecutive at first, then growing fast to bound the calls. */
function* alternatives(email: string): Generator<string> {
  const { local, domain } = splitEmail(email);
  const [, stem = local, digits = "1"] = local.match(/^(.*\D)([1-9]\d{0,5})$/) ?? [];
  for (let tries = 1; tries <= MAX_SUGGESTION_TRIES; tries++) {
    const step = tries <= 6 ? tries : 3 ** (tries - 4) + Math.floor(Math.random() * 10);
    yield `${stem}${Number(digits) + step}@${domain}`;
  }
}

/** The id if it names a user in scope. Any other must get the answer that an unknown id gets. */
async function idInScope(
  { kratos, keto, settings }: Services,
  scope: Scope,
  id: string | undefined,
): Promise<string | null> {
  const [identity] = id ? (await kratos.lookUp([id])).identities : [];
  if (!identity) return null;
  const joined = await keto?.joinedTenants(identity.id) ?? [];
  return isVisible({ identity, joined }, scope, settings.config) ? identity.id : null;
}

/** Whether a write could give a user this address now. */
export async function checkEmail(
  services: Services,
  scope: Scope,
  { email, userId }: z.output<typeof emailQuerySchema>,
): Promise<EmailAvailability> {
  requireRole(scope, "admin");
  const ownerId = await idInScope(services, scope, userId);
  const holders = new Holders(services, await services.schemas.load());
  const isFree = async (address: string): Promise<boolean> =>
    (await holders.conflicts(address, ownerId)).length === 0;
  if (await isFree(email)) return { available: true, suggestion: null };
  for (const suggestion of alternatives(email)) {
    if (await isFree(suggestion)) return { available: false, suggestion };
  }
  return { available: false, suggestion: null };
}

/** Login IDs are unique across tenants, so any admin learns that one is taken, but not always where. */
export async function checkLoginId(
  services: Services,
  scope: Scope,
  loginId: string,
): Promise<z.output<typeof loginIdOwnerSchema>> {
  requireRole(scope, "admin");
  const [holder] = await new Holders(services, await services.schemas.load())
    .of("loginIds", loginId);
  const tenantId = holder ? tenancyOf(holder, [], services.settings.config).primaryTenantId : null;
  return { taken: !!holder, tenantId: tenantId && holdsTenant(scope, tenantId) ? tenantId : null };
}
