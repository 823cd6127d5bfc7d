import { expect } from "@std/expect";
import { afterEach, beforeEach, describe, it } from "@std/testing/bdd";
import { KratosAdmin } from "@/lib/ory/kratos_admin.ts";
import { failure } from "@/tests/contract/servers.ts";
import { makePerson } from "@/tools/people/person.ts";
import { startKratos } from "@/tools/stand_ins/kratos/kratos.ts";

describe("a scan of Kratos", () => {
  let kratos, admin, ids;
  beforeEach(async () => {
    kratos = await startKratos();
    admin = new KratosAdmin({ url: kratos.adminUrl, retryDelayMs: 1 });
    for (let index = 0; index < 600; index++) kratos.put(makePerson(index, []).identity);
    ids = kratos.identities().map(({ id }) => id);
  });
  afterEach(() => kratos.stop());

  function loseSchema(...positions) {
    return positions.map((position) => kratos.put({ id: ids[position], schema_id: "gone" }).id);
  }

  async function scan() {
    const [read, unreadable] = [[], []];
    let after = null;
    do {
      const page = await admin.page(after);
      read.push(...page.identities.map(({ id }) => id));
      unreadable.push(...page.unreadable);
      after = page.next;
    } while (after);
    return { read, unreadable };
  }

  for (const positions of [[0], [599], [250, 500], [10, 12, 14]]) {
    it(`steps past and names unreadable identities at ${positions.join(", ")}`, async () => {
      const unreadable = loseSchema(...positions);
      expect(await scan()).toEqual({
        read: ids.filter((id) => !unreadable.includes(id)),
        unreadable,
      });
      expect(kratos.calls.count()).toBeLessThan(400 * positions.length);
    });
  }

  it("names the last of several unreadable neighbours, and loses nobody else", async () => {
    const lost = loseSchema(20, 21, 22);
    expect(await scan()).toEqual({
      read: ids.filter((id) => !lost.includes(id)),
      unreadable: [lost[2]],
    });
  });

  it("counts an unreadable identity, refuses to get it, and gets the others", async () => {
    const [lost] = loseSchema(3);
    expect(await admin.count()).toBe(600);
    expect((await failure(admin.get(lost))).code).toBe("identity_unreadable");
    const found = await admin.getMany(ids.slice(0, 8));
    expect(found.map(({ id }) => id)).toEqual(ids.slice(0, 8).toSpliced(3, 1));
  });

  it("fails rather than guess when Kratos changes during the search", async () => {
    const [lost] = loseSchema(0);
    kratos.fault(() => void (kratos.calls.count() === 60 && kratos.remove(lost)));
    expect((await failure(admin.page(null))).code).toBe("kratos_unavailable");
  });

  it("lists an identity whose fields have odd types", async () => {
    kratos.put({ id: ids[0], state: 7, traits: "text", metadata_public: [], created_at: null });
    expect((await admin.page(null)).identities[0])
      .toMatchObject({ id: ids[0], state: "inactive", traits: "text", metadata_public: [] });
  });

  const first = { link: '</admin/identities>; rel="first"' };
  const more = { link: `${first.link},</admin/identities>; rel="next"` };
  const doubtful = {
    "a page without its Link header": () => Response.json([]),
    "a web page": () => new Response("<html></html>", { headers: first }),
    "a truncated page": () => new Response(`[{"id":"${ids[9]}"},`, { headers: first }),
    "an item without an id": () => Response.json([{}], { headers: first }),
    "a page that goes backwards": () => Response.json([{ id: ids[0] }], { headers: more }),
    "an empty page that promises more": () => Response.json([], { headers: more }),
  };
  for (const [name, reply] of Object.entries(doubtful)) {
    it(`does not take ${name} for the end`, async () => {
      kratos.fault(reply);
      expect((await failure(admin.page(ids[5]))).code).toBe("kratos_unavailable");
    });
  }
});
