import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { parse } from "csv-parse/sync";
import { MADE_UP_TOTP_SECRET } from "@/tools/people/sign_in.ts";
import { type Managing, startManaging, USERS } from "../support/managing.ts";
import { email, schemaOf } from "../support/schemas.ts";

const SUBJECT = "subject-4471902";

let world: Managing;
/** A Roster whose mirror is empty, so that it reads from Kratos. */
let fallback;
beforeAll(async () => {
  world = await startManaging({ users: 120, sync: false });
  world.kratos.putSchema("contractor", schemaOf({ email }));
  world.addUser({ email: world.email() }, {
    schema_id: "contractor",
    metadata_public: { tenant_id: world.tenant("logistics").id },
    credentials: { saml: { identifiers: [`partner-sso:${SUBJECT}`] } },
  });
  await world.sync();
  fallback = await world.startApp({ REDIS_PREFIX: "unfilled:" });
});
afterAll(() => world.stop());

const ids = (rows) => rows.map(({ id }) => id);

describe("the filters", () => {
  it("give the same rows and counts from the mirror, from Kratos and in the export", async () => {
    const all = await world.listAll();
    const [createdTo, createdFrom] = [all[20].createdAt, all[60].createdAt];
    const cases = [
      [{ verified: "false" }, (user) => !user.verified],
      [
        { secondFactor: "true", status: "active" },
        (user) => user.secondFactor && user.status === "active",
      ],
      [
        { provider: "google", secondFactor: "false" },
        (user) => user.providers.includes("google") && !user.secondFactor,
      ],
      [{ schemaId: "contractor" }, (user) => user.schemaId === "contractor"],
      [{ createdFrom, createdTo }, (_, at) => at > 20 && at <= 60],
    ];
    for (const [filters, keeps] of cases) {
      const expected = ids(all.filter(keeps));
      expect(expected.length).toBeGreaterThan(0);
      const query = { ...filters, facets: "true", limit: "200" };
      const [mirrored, live] = [await world.list(query), await fallback.list(query)];
      expect([mirrored.source, live.source]).toEqual(["mirror", "kratos"]);
      expect(ids(mirrored.items)).toEqual(expected);
      expect([live.items, live.facets]).toEqual([mirrored.items, mirrored.facets]);
      const file = await world.call(`${USERS}/export?${new URLSearchParams(filters)}`);
      expect(ids(parse(await file.text(), { columns: true }))).toEqual(expected);
      const matches = await world.api(`${USERS}/matches?${new URLSearchParams(filters)}`);
      expect(ids(matches.body.items)).toEqual(expected);
    }
  });

  it("count for each value the total that choosing it gives", async () => {
    const query = { search: "김", secondFactor: "false" };
    const { facets } = await world.list({ ...query, facets: "true" });
    expect(Object.keys(facets.provider).length).toBeGreaterThan(0);
    for (const [facet, counts] of Object.entries(facets)) {
      for (const [value, count] of Object.entries(counts)) {
        const { total } = await world.list({ ...query, [facet]: value });
        expect([facet, value, total]).toEqual([facet, value, count]);
      }
    }
  });

  it("name no provider or schema from outside the scope", async () => {
    const [inside, outside] = ["logistics", "soft"].map((slug) =>
      world.addAdmin(world.tenant(slug).id).token
    );
    for (const app of [world, fallback]) {
      const shown = async (as) =>
        JSON.stringify(await app.list({ facets: "true" }, as)) +
        await (await app.call("/admin/users?facets=true", { as })).text();
      expect(await shown(inside)).toMatch(/partner-sso.*contractor/s);
      expect(await shown(outside)).not.toMatch(/partner-sso|contractor/);
      const guess = (provider) => app.list({ provider, facets: "true" }, outside);
      expect(await guess("partner-sso")).toEqual(await guess("no-such-provider"));
    }
  });

  it("name a bad parameter, in the list and in the export", async () => {
    const bad = {
      verified: "yes",
      secondFactor: "1",
      provider: "p".repeat(201),
      createdFrom: "2026-02-30",
      createdTo: "2026-03-01T09:00:00 09:00",
    };
    for (const [field, value] of Object.entries(bad)) {
      for (const path of [USERS, `${USERS}/export`]) {
        expect(await world.api(`${path}?${new URLSearchParams({ [field]: value })}`))
          .toMatchObject({ status: 400, body: { error: { code: "invalid_parameter", field } } });
      }
    }
  });
});

describe("verification, second factor and providers", () => {
  const FILTERS = ["verified=true", "secondFactor=true", "provider=apple"];

  /** Those of FILTERS that find the user with this address. */
  async function foundBy(search: string) {
    const found = [];
    for (const filter of FILTERS) {
      const { total } = await world.listWithoutLookUp({
        search,
        ...Object.fromEntries(new URLSearchParams(filter)),
      });
      if (total === 1) found.push(filter);
    }
    return found;
  }

  function put(address: string, { id = crypto.randomUUID(), verified = false, isLinked = true }) {
    const credentials = {
      oidc: { identifiers: [`apple:${SUBJECT}${id}`] },
    };
    return world.kratos.put({
      id,
      traits: { email: address },
      verifiable_addresses: [{ value: address, via: "email", verified }],
      ...isLinked && { credentials },
    }, { password: "a long enough password", ...isLinked && { totpSecret: MADE_UP_TOTP_SECRET } });
  }

  it("follow Roster's own writes", async () => {
    const value = "own-writes@c.example";
    const { id } = put(value, {});
    await world.sync();
    const path = `${USERS}/${id}`;
    await world.api(`${path}/addresses/verify`, { json: { value } });
    await world.edit(id, { name: "Renamed" });
    expect(await foundBy(value)).toEqual(FILTERS);
    await world.api(`${path}/credentials/totp`, { method: "DELETE" });
    expect(await foundBy(value)).toEqual(["verified=true", "provider=apple"]);
    await world.api(`${path}/credentials/oidc?identifier=apple:${SUBJECT}${id}`, {
      method: "DELETE",
    });
    expect(await foundBy(value)).toEqual(["verified=true"]);
    await world.edit(id, { email: `new-${value}` });
    expect(await world.list({ search: value, verified: "false" })).toMatchObject({ total: 1 });
  });

  it("come with an import", async () => {
    const user = {
      localId: "1",
      email: "imported@c.example",
      emailVerified: true,
      providerUserInfo: [{ providerId: "apple.com", rawId: SUBJECT }],
    };
    const body = JSON.stringify({ users: [user] });
    await (await world.call(`${USERS}/import?dryRun=false`, { method: "POST", body })).text();
    expect(await foundBy(user.email)).toEqual(["verified=true", "provider=apple"]);
  });

  it("follow the web hook and the sync, though no trait changes", async () => {
    const hook = (id) => world.kratos.changeSettings(id, {});
    for (
      const [address, catchUp] of [["hooked@c.example", hook], ["synced@c.example", world.sync]]
    ) {
      const { id } = put(address, { isLinked: false });
      await world.sync();
      put(address, { id, verified: true });
      expect(await foundBy(address)).toEqual([]);
      await catchUp(id);
      expect(await foundBy(address)).toEqual(FILTERS);
    }
  });

  it("enter Redis as flags and provider names alone", async () => {
    const { raw } = world;
    await raw.config("SET", "rdbcompression", "no");
    const keys = await raw.keysBuffer("*");
    const stored = [...keys, ...await Promise.all(keys.map((key) => raw.dumpBuffer(key)))].join();
    expect(stored).toContain("partner-sso");
    for (
      const secret of [SUBJECT, MADE_UP_TOTP_SECRET, "YubiKey", "totp", "lookup_secret", "$2a$"]
    ) {
      expect([secret, stored.includes(secret)]).toEqual([secret, false]);
    }
  });
});
