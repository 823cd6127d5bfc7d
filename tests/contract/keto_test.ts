import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { Keto } from "@/lib/ory/keto.ts";
import { ketoConfigSchema } from "@/lib/ory/keto_config.ts";
import { connect, failure, raw } from "./servers.ts";

describe("Keto", () => {
  let ory, keto;
  beforeAll(async () => {
    ory = await connect();
    keto = ory.keto;
  });
  afterAll(() => ory.close());

  const tenantIds = (count) => Array.from({ length: count }, () => crypto.randomUUID()).sort();

  function ketoWith(config) {
    const { readUrl, writeUrl } = ory;
    return new Keto({ readUrl, writeUrl, config: ketoConfigSchema.parse(config) });
  }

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

  it("reads a user in each form, writes the chosen one, and removes them all", async () => {
    const prefixed = ketoWith({ subject: "id", subjectPrefix: "user:" });
    const [userId, [a, b, c]] = [ory.subject(), tenantIds(3)];
    const member = (object, subject_id) => ({
      namespace: "Tenant",
      object,
      relation: "members",
      subject_id,
    });
    await put(member(a, userId));
    await put(tuple(userId, "Tenant", b, "members"));
    await prefixed.changeMemberships(userId, { add: [a, b, c] });
    expect(await stored(`subject_id=user:${userId}`)).toEqual([member(c, `user:${userId}`)]);
    expect(await keto.joinedTenants(userId)).toEqual([a, b]);
    expect(await prefixed.joinedTenants(userId)).toEqual([a, b, c]);

    await put(member(b, userId));
    await put(member(b, `user:${userId}`));
    await prefixed.changeMemberships(userId, { remove: [b] });
    expect(await stored(`namespace=Tenant&object=${b}`)).toEqual([]);
    await prefixed.forget(userId);
    expect([...await stored(`object=${a}`), ...await stored(`object=${c}`)]).toEqual([]);
  });

  it("needs no namespace for users whose subjects are plain ids", async () => {
    const [userId, [tenantId]] = [ory.subject(), tenantIds(1)];
    const grant = { role: "viewer", tenantId };
    const error = await failure(ketoWith({ user: "Missing" }).addGrant(userId, grant));
    expect(error.message).toContain('set keto.subject to "id"');
    expect(await ketoWith({ user: "Missing" }).firstAdminStep(userId)).toContain(
      `"subject_id": "${userId}"`,
    );
    const plain = ketoWith({ user: "Missing", subject: "id" });
    expect([await plain.addGrant(userId, grant), await plain.addGrant(userId, grant)]).toEqual([
      true,
      false,
    ]);
    expect(await plain.grants(userId)).toEqual([{ ...grant, group: null }]);
    await plain.forget(userId);
    expect(await plain.grants(userId)).toEqual([]);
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
    const error = await failure(ketoWith({ tenant: "Missing" }).grants(ory.subject()));
    expect(error).toMatchObject({ status: 503, code: "keto_unavailable" });
    expect(error.message).toContain('"Missing"');
  });
});
