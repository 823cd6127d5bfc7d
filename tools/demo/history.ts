import { holdsTenant, scopeOf } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import type { AuditRecord } from "@/lib/audit/audit.ts";
import { compareText } from "@/lib/base/paging/order.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import { Random } from "@/tools/people/random.ts";
import { GLOBAL_ADMIN, TENANT_ADMIN } from "./accounts.ts";

const USERS_WITH_HISTORY = 150;
const DAY_MS = 86_400_000;

type Act = Pick<AuditRecord, "action"> & Partial<AuditRecord>;

const EVERYDAY_ACTS: readonly Act[] = [
  { action: "user.update", fields: ["phone"] },
  { action: "user.update", fields: ["name", "metadata"] },
  { action: "user.update", fields: ["appointments"] },
  { action: "user.recovery_code" },
  { action: "user.recovery_link" },
  { action: "user.end_sessions" },
];
const FAILED_ACTS: readonly Act[] = [
  { action: "user.update", fields: ["email"], outcome: "failure", detail: { code: "email_taken" } },
  { action: "request.write", outcome: "denied", detail: { code: "cross_site_request" } },
];

/** Adds a month of made-up records about some users, by the demo's admins. */
export async function fillHistory(
  services: Services,
  identities: readonly Identity[],
): Promise<void> {
  const { history, kratos, access, tenants } = services;
  if (!history) return;
  const [admin, tenantAdmin] = await Promise.all(
    [GLOBAL_ADMIN, TENANT_ADMIN].map(async (email) =>
      (await kratos.findByIdentifier(email))[0]!.id
    ),
  );
  const scope = scopeOf(await access.grants(tenantAdmin!), await tenants.tree());
  const schemas = await services.schemas.load();
  const random = new Random(1, 22, 0);
  const add = (daysAgo: number, act: Act): void =>
    history.add(
      { actor: "cli", target: null, fields: [], outcome: "success", ...act },
      new Date(Date.now() - daysAgo * DAY_MS - random.below(DAY_MS)),
    );

  // The newest users are those on the list's first pages.
  const chosen = identities.toSorted((a, b) => compareText(b.created_at, a.created_at))
    .filter(({ id }) => id !== admin && id !== tenantAdmin)
    .slice(0, USERS_WITH_HISTORY).map((identity) => schemas.summarize(identity));
  add(31, { action: "users.import", detail: { rows: chosen.length, updated: chosen.length } });
  for (const user of chosen) {
    const about = { target: user.id, tenant: { id: user.primaryTenantId } };
    const byAdmin = {
      ...about,
      actor: holdsTenant(scope, user.primaryTenantId ?? "") ? tenantAdmin : admin,
    };
    add(31, { ...about, action: "user.update", fields: ["metadata"] });
    for (let acts = 1 + random.below(3); acts > 0; acts--) {
      const act = random.pick(random.chance(0.1) ? FAILED_ACTS : EVERYDAY_ACTS);
      add(1 + random.below(29), { ...byAdmin, ...act });
    }
    const { status } = user;
    if (status === "active") continue;
    add(0, { ...byAdmin, action: "user.update", fields: ["status"], detail: { status } });
  }
  for (const { userId, role, tenantId, group } of await access.allGrants()) {
    if (group !== null || userId === admin) continue;
    const detail = { role, ...tenantId && { tenantId } };
    add(32, { actor: admin, action: "grant.add", target: userId, detail });
  }
  await history.flush();
}
