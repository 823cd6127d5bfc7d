/** What `doctor` asks of Keto. */
import type { Services } from "@/lib/app/services.ts";
import type { KetoConfig } from "@/lib/ory/keto_config.ts";
import type { Expansion } from "@/lib/ory/keto_graph.ts";
import { formatTuple } from "@/lib/ory/keto_tuples.ts";
import { isGlobalAdminRole } from "@/lib/ory/grant.ts";
import { isUuid } from "@/lib/ory/identity.ts";

const MAX_NAMED = 10;
const UUID_LENGTH = 36;

function adviceOn({ tuple, cause }: Expansion["unread"][number], { maxDepth }: KetoConfig): string {
  if (cause === "too_deep") return `nested deeper than keto.maxDepth (${maxDepth})`;
  if (cause === "empty_group") return "the group has no stored members; permits are not read";
  if (cause === "role_as_group") return "its subject is a role; set keto.rolesAsGroups to true";
  if (tuple.subject_set) {
    return `if its subject is a user, set keto.user to "${tuple.subject_set.namespace}"`;
  }
  const prefix = tuple.subject_id!.slice(0, -UUID_LENGTH);
  return prefix && isUuid(tuple.subject_id!.slice(-UUID_LENGTH))
    ? `set keto.subjectPrefix to ${JSON.stringify(prefix)}`
    : "its subject is not a Kratos identity id in lower case";
}

export async function probeKetoRead(
  { keto, settings }: Services,
): Promise<string | { warn: string }> {
  await keto!.checkNamespaces();
  const { user, subject } = settings.config.keto;
  if (keto!.canWrite && subject === "set" && !(await keto!.namespaces()).includes(user)) {
    return {
      warn:
        `it has no namespace "${user}", so Roster cannot write to it. Set keto.subject to "id".`,
    };
  }
  return "it answers, and knows the namespaces";
}

/** Names the grants, and the first memberships, that hold for nobody. */
export async function probeGrants(
  { keto, kratos, tenants, settings }: Services,
): Promise<string | { warn: string }> {
  const [grants, memberships, tree] = await Promise.all([
    keto!.grantTuples(),
    keto!.unreadMemberships(),
    tenants.tree(),
  ]);
  const holders = grants.flatMap(({ userIds }) => [...userIds]);
  const { identities } = await kratos.lookUp(holders);
  const states = new Map(identities.map(({ id, state }) => [id, state]));
  const admins = new Set(
    grants.filter(isGlobalAdminRole).flatMap(({ userIds }) => [...userIds]).filter((id) =>
      states.get(id) === "active"
    ),
  );

  const problems = [
    ...new Set([
      ...admins.size === 0
        ? ["nobody is an active global admin; sign in, and the page shows how to make one"]
        : [],
      ...[...grants.flatMap(({ unread }) => unread), ...memberships]
        .map((one) => `${formatTuple(one.tuple)}: ${adviceOn(one, settings.config.keto)}`),
      ...holders.filter((id) => !states.has(id)).map((id) =>
        `${id} holds a role, but Kratos has no such identity`
      ),
      ...grants.filter(({ tenantId }) => tenantId !== null && !tree.get(tenantId))
        .map(({ tenantId }) =>
          `tenant ${tenantId} has a grant, but is not in the tenant directory`
        ),
    ]),
  ];
  if (problems.length === 0) {
    return `holders of a role: ${states.size}; active global admins: ${admins.size}`;
  }
  const more = problems.length > MAX_NAMED ? [`and ${problems.length - MAX_NAMED} more`] : [];
  return {
    warn: ["check these in Keto:", ...problems.slice(0, MAX_NAMED), ...more].join("\n        "),
  };
}
