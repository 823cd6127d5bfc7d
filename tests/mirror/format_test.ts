import { gunzipSync } from "node:zlib";
import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { holdRequest, isScanPage } from "@/tests/support/hold.ts";
import { email, identifier, schemaOf, text } from "@/tests/support/schemas.ts";
import { startWorld } from "@/tests/support/world.ts";
import identities from "./format_1/identities.json" with { type: "json" };

const tenants = [
  { id: "group", slug: "group", name: "그룹", parentId: null },
  { id: "lab", slug: "lab", name: "연구소", parentId: "group" },
];

async function startOnSnapshot(world) {
  const snapshot = Deno.readFileSync(new URL("./format_1/dump.rdb.gz", import.meta.url));
  Deno.writeFileSync(`${world.redis.dir}/dump.rdb`, gunzipSync(snapshot));
  await world.redis.restart();
  return await world.startApp();
}

// The snapshot holds a mirror of those identities, as format 1 stores it. It must never be made again.
describe("a mirror stored in format 1", () => {
  it("answers searches as it is until its successor is built, and says which filters it lacks", async () => {
    await using world = await startWorld({ tenants, sync: false });
    const app = await startOnSnapshot(world);
    const found = async (query) => (await app.listAll(query)).map(({ id }) => id[0]).join("");

    const answers = {
      "ㅎㄱㄷ": "1",
      "홍기": "1",
      "010-5555": "1",
      "연구": "1",
      "00123": "1",
      "nguyen": "2",
      "lan+hr": "2",
      "잏": "3",
      "a.example": "31",
    };
    for (const [search, ids] of Object.entries({ ...answers, [identities[2].id]: "3" })) {
      expect([search, await found({ search })]).toEqual([search, ids]);
    }
    expect(await found({ sort: "name" })).toBe("231");
    expect(await found({ tenantSlug: "lab" })).toBe("12");
    expect(await found({ status: "on_leave" })).toBe("2");

    expect((await app.list()).items[0]).toMatchObject({ verified: null, providers: null });

    for (const identity of identities) world.kratos.put(identity);
    const tooLarge = await world.startApp({ FALLBACK_MAX_USERS: "1" });
    for (
      const query of [{ schemaId: "default" }, { createdFrom: "2001-01-01" }, { facets: "true" }]
    ) {
      expect(await app.list(query)).toMatchObject({ total: 4, source: "kratos" });
      const { status, body } = await tooLarge.api(`/v1/admin/users?${new URLSearchParams(query)}`);
      expect(status).toBe(503);
      expect(body.error.message).toContain("this filter only once its rebuild has finished");
    }
    for (
      const [lang, text] of [["en", "This filter is not ready yet"], [
        "ko",
        "아직 사용할 수 없는 필터",
      ]]
    ) {
      const page = await tooLarge.call("/admin/users?verified=true", {
        headers: { "Accept-Language": lang },
      });
      expect(await page.text()).toContain(text);
    }
    const edit = { method: "PATCH", json: { name: "홍판서" } };
    expect((await app.api(`/v1/admin/users/${identities[0].id}`, edit)).status).toBe(200);
    expect(await app.list({ search: "판서" })).toMatchObject({ total: 1, source: "mirror" });

    expect(await app.sync()).toMatchObject({ kind: "build", created: 4 });
    expect(await tooLarge.list({ schemaId: "default" })).toMatchObject({
      total: 4,
      mirrorStatus: "ready",
    });
    expect(await found({ search: ".example", sort: "email" })).toBe(`132${world.admin.id[0]}`);
  });

  it("serves and takes writes while it is rebuilt for fields that the schemas add", async () => {
    await using world = await startWorld({ tenants, sync: false });
    world.kratos.putSchema("staff", schemaOf({ email, full_name: text, badge: identifier }));
    for (const identity of identities) world.kratos.put(identity);
    const app = await startOnSnapshot(world);

    const hold = holdRequest(world.kratos, isScanPage);
    const building = app.sync();
    await hold.reached;
    const traits = { email: "ada@c.example", full_name: "Ada Park", badge: "b-77" };
    await app.services.mirror.writes.follow(world.addUser(traits, { schema_id: "staff" }).id);
    const found = async (mirrorStatus) => {
      for (const search of ["ㅎㄱㄷ", "ada park", "b-77"]) {
        expect(await app.list({ search })).toMatchObject({
          source: "mirror",
          mirrorStatus,
          total: 1,
        });
      }
    };
    await found("stale");
    hold.release();
    expect((await building).kind).toBe("build");
    await found("ready");
  });
});
