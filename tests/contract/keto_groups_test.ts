import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { inParallel } from "@/lib/base/batches.ts";
import { Keto } from "@/lib/ory/keto.ts";
import { ketoConfigSchema } from "@/lib/ory/keto_config.ts";
import { Random } from "@/tools/people/random.ts";
import { parseTuple } from "@/tools/stand_ins/keto/tuple_store.ts";
import { connect, raw } from "./servers.ts";

const GRAPHS = 12;
const MAX_DEPTH = 5;
const RELATIONS = { viewer: "viewers", helpdesk: "helpdesk", admin: "admins" };

const formsOf = (userId) => [`(User:${userId})`, userId, `user:${userId}`];
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const setOf = ({ role, tenantId }) =>
  `${tenantId === null ? "System:global" : `Tenant:${tenantId}`}#${RELATIONS[role] ?? "members"}`;

/** A chain of groups with random edges across it, of which those that lead back make cycles. */
function randomGraph(random, rolesAsGroups) {
  const userIds = times(3, () => random.uuid());
  const tenants = times(2, () => `Tenant:${random.uuid()}`);
  const groups = times(2 + random.below(6), () => `Group:${random.uuid()}#members`);
  const roles = ["System:global", ...tenants]
    .flatMap((object) => Object.values(RELATIONS).map((relation) => `${object}#${relation}`));
  const memberships = tenants.map((tenant) => `${tenant}#members`);
  const targets = [...roles, ...memberships];
  const nested = [...groups, ...memberships, ...rolesAsGroups ? roles.slice(3) : []];
  const edges = [
    ...groups.slice(1).map((group, at) => [groups[at], group]),
    [random.pick(targets), groups[0]],
    ...times(1 + random.below(3), () => [random.pick(groups), random.pick(nested)]),
    ...times(4, () => [random.pick(targets), random.pick(nested)]),
  ];
  const tuples = [
    ...edges.map(([set, member]) => `${set}@(${member})`),
    ...times(
      5,
      () =>
        `${random.pick(random.pick([groups, groups, targets]))}@${
          random.pick(formsOf(random.pick(userIds)))
        }`,
    ),
    // The first user is in so many unrelated sets that Roster looks for the groups in use.
    ...times(random.pick([0, 40]), () => `Group:${random.uuid()}#members@${userIds[0]}`),
  ];
  return { userIds, targets, tuples };
}

describe("grants and memberships through groups", () => {
  let ory;
  beforeAll(async () => void (ory = await connect()));
  afterAll(() => ory.close());

  async function patch(action, tuples) {
    const body = tuples.map((text) => ({ action, relation_tuple: parseTuple(text) }));
    expect((await raw("PATCH", `${ory.writeUrl}/admin/relation-tuples`, body)).status).toBe(204);
  }

  async function ketoAllows(set, userId) {
    for (const subject of formsOf(userId)) {
      const url = `${ory.readUrl}/relation-tuples/check/openapi`;
      const { status, body } = await raw("POST", url, parseTuple(`${set}@${subject}`));
      expect(status).toBe(200);
      if (body.allowed) return true;
    }
    return false;
  }

  it("reach as deep as Keto's check, and no deeper", async () => {
    const [userId, tenantId] = [crypto.randomUUID(), crypto.randomUUID()];
    const groups = times(MAX_DEPTH, () => `Group:${crypto.randomUUID()}#members`);
    const [near, far] = [`Tenant:${tenantId}#viewers`, `Tenant:${tenantId}#admins`];
    const tuples = [
      `${groups[0]}@${userId}`,
      ...groups.slice(1).map((group, at) => `${group}@(${groups[at]})`),
      `${near}@(${groups.at(-2)})`,
      `${far}@(${groups.at(-1)})`,
    ];
    await patch("insert", tuples);
    try {
      expect([await ketoAllows(near, userId), await ketoAllows(far, userId)]).toEqual([
        true,
        false,
      ]);
      expect(await ory.keto.grants(userId)).toEqual([{
        role: "viewer",
        tenantId,
        group: groups.at(-2),
      }]);
    } finally {
      await patch("delete", tuples);
    }
  });

  it("equal Keto's check on random graphs with cycles, read from either end", async () => {
    const tally = { allowed: 0, denied: 0 };
    for (let seed = 1; seed <= GRAPHS; seed++) {
      const rolesAsGroups = seed % 2 === 0;
      const config = ketoConfigSchema.parse({ subjectPrefix: "user:", rolesAsGroups });
      const keto = new Keto({ readUrl: ory.readUrl, config, timeoutMs: 30_000 });
      const { userIds, targets, tuples } = randomGraph(
        new Random(seed, 0, 0),
        rolesAsGroups,
      );
      await patch("insert", tuples);
      try {
        const everyone = [
          ...await keto.allGrants(),
          ...(await Array.fromAsync(keto.memberships())).flat(),
        ];
        for (const userId of userIds) {
          const held = new Set(
            [...await keto.grants(userId), ...await keto.membershipsOf(userId)].map(setOf),
          );
          expect(new Set(everyone.filter((it) => it.userId === userId).map(setOf))).toEqual(held);
          await inParallel(targets, async (set) => {
            const allowed = await ketoAllows(set, userId);
            expect({ seed, set, allowed: held.has(set) }).toEqual({ seed, set, allowed });
            tally[allowed ? "allowed" : "denied"]++;
          });
        }
      } finally {
        await patch("delete", tuples);
      }
    }
    expect(Math.min(tally.allowed, tally.denied)).toBeGreaterThan(GRAPHS * 5);
  });
});
