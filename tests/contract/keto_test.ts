import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { DEFAULT_KETO_NAMES, Keto } from "@/lib/ory/keto.ts";
import { connect, failure, raw } from "./servers.ts";

describe("Keto", () => {
  let ory, keto;
  beforeAll(async () => {
    ory = await connect();
    keto = ory.keto;
  });
  afterAll(() => ory.close());

  const tenantIds = (count) => Array.from({ length: count }, () => crypto.randomUUID()).sort();

  function tuple(userId, namespace, object, relation) {
    const subject_set = { namespace: "User", object: userId, relation: "" };
    return { namespace, object, relation, subject_set };
  }

  async function put(body) {
    expect((await raw("PUT", `${ory.writeUrl}/admin/relation-tuples`, body)).status).toBe(201);
  }

  async function stored(query) {
    return (await raw("GET", `${ory.readUrl}/relation-tuples?${query}`)).body.relation_tuples;
  }

  it("is ready on both ports", async () => {
    await keto.ping();
    await keto.ping("write");
  });

  it("tells grants from memberships, and the global object from others", async () => {
    const [global, local] = [ory.subject(), ory.subject()];
    const [administered, joined] = tenantIds(2);
    await put(tuple(global, "System", "global", "admins"));
    await put(tuple(local, "System", "other", "admins"));
    await put(tuple(local, "Tenant", administered, "admins"));
    await put(tuple(local, "Tenant", joined, "members"));
    expect(await keto.grants(global)).toEqual([{ role: "admin", tenantId: null, group: null }]);
    expect(await keto.grants(local)).toEqual([{
      role: "admin",
      tenantId: administered,
      group: null,
    }]);
    expect(await keto.joinedTenants(local)).toEqual([joined]);
    expect(await keto.grants(ory.subject())).toEqual([]);
  });

  it("does not take a plain subject id for a user", async () => {
    const [userId, [object]] = [ory.subject(), tenantIds(1)];
    await put({ namespace: "Tenant", object, relation: "members", subject_id: userId });
    try {
      expect(await keto.joinedTenants(userId)).toEqual([]);
      const all = (await Array.fromAsync(keto.memberships())).flat();
      expect(all.filter(({ tenantId }) => tenantId === object)).toEqual([]);
    } finally {
      await raw(
        "DELETE",
        `${ory.writeUrl}/admin/relation-tuples?namespace=Tenant&object=${object}`,
      );
    }
  });

  it("stores a repeated insert twice, and removes both copies at once", async () => {
    const [userId, [object]] = [ory.subject(), tenantIds(1)];
    await put(tuple(userId, "Tenant", object, "members"));
    await put(tuple(userId, "Tenant", object, "members"));
    expect(await stored(`namespace=Tenant&object=${object}`)).toHaveLength(2);
    expect(await keto.joinedTenants(userId)).toEqual([object]);
    await keto.changeMemberships(userId, { remove: [object] });
    expect(await stored(`namespace=Tenant&object=${object}`)).toEqual([]);
  });

  it("changes memberships without storing a duplicate", async () => {
    const [userId, [a, b, c]] = [ory.subject(), tenantIds(3)];
    await keto.changeMemberships(userId, { add: [a, a, b], remove: [] });
    await keto.changeMemberships(userId, { add: [a, c], remove: [b, c] });
    expect(await keto.joinedTenants(userId)).toEqual([a]);
    expect(await stored(`namespace=Tenant&object=${a}`)).toHaveLength(1);
  });

  it("lists memberships across pages of 100 by default and 500 at most", async () => {
    const [userId, ids] = [ory.subject(), tenantIds(520)];
    await keto.changeMemberships(userId, { add: ids });
    const pages = await Array.fromAsync(keto.memberships());
    const own = pages.flat().filter((membership) => membership.userId === userId);
    expect(own.map(({ tenantId }) => tenantId).sort()).toEqual(ids);
    expect(await keto.joinedTenants(userId)).toEqual(ids);
    expect(await stored("namespace=Tenant")).toHaveLength(100);
    expect(await stored("namespace=Tenant&page_size=1000")).toHaveLength(500);
  });

  it("forgets one user and nobody else", async () => {
    const [gone, kept, [tenantId]] = [ory.subject(), ory.subject(), tenantIds(1)];
    for (const userId of [gone, kept]) {
      await put(tuple(userId, "System", "global", "admins"));
      await put(tuple(userId, "Tenant", tenantId, "admins"));
      await put(tuple(userId, "Tenant", tenantId, "members"));
    }
    await keto.forget(gone);
    const of = (id) => `subject_set.namespace=User&subject_set.object=${id}&subject_set.relation=`;
    expect(await stored(of(gone))).toEqual([]);
    expect(await stored(of(kept))).toHaveLength(3);
  });

  it("refuses a query with part of a subject", async () => {
    const reply = await raw("GET", `${ory.readUrl}/relation-tuples?subject_set.namespace=User`);
    expect(reply.status).toBe(400);
  });

  it("fails loudly over a namespace that is not configured", async () => {
    const names = { ...DEFAULT_KETO_NAMES, tenant: "Missing" };
    const error = await failure(new Keto({ readUrl: ory.readUrl, names }).grants(ory.subject()));
    expect(error).toMatchObject({ status: 503, code: "keto_unavailable" });
    expect(error.message).toContain('"Missing"');
  });
});
