import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { examineMapping } from "@/cli/examine_mapping.ts";
import { SchemaCache } from "@/lib/users/model/schemas.ts";
import { type Managing, startManaging, USERS } from "../support/managing.ts";
import { email, identifier, object, schemaOf, text } from "../support/schemas.ts";
import { startWorld } from "../support/world.ts";

const closed = { additionalProperties: false };
const schemas = Object.entries({
  default: schemaOf({ email, name: text }),
  staff: schemaOf({
    UserID: identifier,
    emails: { type: "array", items: email },
    mobile: text,
    first_name: text,
    last_name: text,
    display_name: text,
    access_token: text,
  }, closed),
  customer: schemaOf({ note: text }, {
    allOf: [object({ mail: email }), object({ name: object({ given: text, family: text }) })],
  }),
  member: schemaOf({ name: text, surname: text }),
  player: schemaOf({ username: identifier }, closed),
  rider: schemaOf({ phone: identifier }, closed),
  driver: schemaOf({ phones: { type: "array", items: identifier } }, closed),
}).map(([id, schema]) => ({ id, schema }));

const STAFF = {
  UserID: "u-7731",
  emails: ["ada@corp.example", "second@home.example"],
  mobile: "07400 123456",
  first_name: "Ada",
  last_name: "Park",
  access_token: "token-of-ada",
};

describe("an installation with schemas of its own, and no mapping in the config", () => {
  let world: Managing, staff, customer, player;
  const traitsOf = ({ id }) => world.kratos.get(id).traits;
  const html = async (path) => await (await world.call(path)).text();
  beforeAll(async () => {
    world = await startManaging({
      sync: false,
      env: { TENANTS_FILE: undefined, DATABASE_URL: undefined },
      backends: { kratos: { schemas } },
    });
    staff = world.addUser(STAFF, { schema_id: "staff" });
    customer = world.addUser(
      { mail: "josé@corp.example", name: { given: "민수", family: "김" } },
      { schema_id: "customer" },
    );
    player = world.addUser({ username: "zed99" }, { schema_id: "player" });
    await world.sync();
  });
  afterAll(() => world.stop());

  it("lists and sorts each user by their own schema", async () => {
    expect((await world.list({ sort: "name" })).items).toMatchObject([
      { name: "", loginIds: ["zed99"] },
      { name: "Ada Park", email: "ada@corp.example", phone: "07400 123456", loginIds: ["u-7731"] },
      { name: "Root Admin" },
      { name: "김민수", email: "josé@corp.example" },
    ]);
  });

  it("finds a user by each identifier, and mirrors no other trait", async () => {
    const identifiers = ["ada@corp.example", "u-7731", "second@home.example", "07400 123456"];
    for (const search of identifiers) {
      expect((await world.list({ search })).items).toMatchObject([{ id: staff.id, identifiers }]);
    }
    expect(await world.raw.get(`{roster}:identity:mirror:${staff.id}`)).not.toContain("token");
  });

  it("writes to the traits that a field came from", async () => {
    await world.edit(staff.id, { name: "Ada van Park", email: "new@corp.example" });
    expect(traitsOf(staff)).toEqual({
      ...STAFF,
      first_name: "Ada van",
      emails: ["new@corp.example", "second@home.example"],
    });
    await world.edit(customer.id, { name: { first: "하나" } });
    expect(traitsOf(customer))
      .toEqual({ mail: "josé@corp.example", name: { given: "하나", family: "김" } });
  });

  it("lists an address once when it replaces the first of its array", async () => {
    const emails = ["old@corp.example", "home@home.example", "third@home.example"];
    const user = world.addUser({ UserID: "u-1", emails }, { schema_id: "staff" });
    await world.edit(user.id, { email: "third@home.example" });
    expect(traitsOf(user).emails).toEqual(["third@home.example", "home@home.example"]);
    await world.api(`${USERS}/${user.id}`, { method: "DELETE" });
  });

  it("still takes those traits by their own names", async () => {
    await world.edit(staff.id, { traits: { first_name: "Ada" } });
    expect((await world.list({ search: "u-7731" })).items[0].name).toBe("Ada Park");
  });

  it("imports its own export, with a changed name", async () => {
    const body = (await html(`${USERS}/export`)).replace("김하나", "이하나");
    const reply = await world.api(`${USERS}/import`, { method: "POST", body });
    expect(reply.body).toMatchObject({ updated: 1, unchanged: 3, failed: 0 });
    expect(traitsOf(customer).name).toEqual({ given: "하나", family: "이" });
  });

  it("loses nothing to an export of the first release, which could not read these traits", async () => {
    const member = world.addUser({ name: "Ana", surname: "Ruiz" }, { schema_id: "member" });
    const body = "id,email,name,phone,loginIds,status,createdAt\n" +
      `${staff.id},,,,,active,\n${member.id},,Ana,,,active,\n`;
    const reply = await world.api(`${USERS}/import`, { method: "POST", body });
    expect(reply.body).toMatchObject({ unchanged: 2 });
  });

  it("creates a user in the chosen schema, from that schema's form", async () => {
    const form = await html("/admin/users/new?schemaId=player");
    expect(form.match(/(?<=id="field-)[\w.]+(?=")/g)).toEqual(["loginIds", "password"]);
    expect(form).toContain('href="/admin/users/new?schemaId=staff"');

    const { body } = await world.create({ schemaId: "staff", name: "Bo Kim", loginIds: ["u-2"] });
    expect(world.kratos.get(body.id)).toMatchObject({
      schema_id: "staff",
      traits: { UserID: "u-2", first_name: "Bo", last_name: "Kim" },
    });
    expect(await world.create({ schemaId: "nope" }))
      .toMatchObject({ status: 400, body: { error: { field: "schemaId" } } });
  });

  it("imports a user whose schema has no email, by a login ID or a phone that signs in", async () => {
    const body = "loginIds,phone,schemaId\nace7,,player\n,+821055550177,rider\n" +
      ",+821055550178,driver\nnomail,,default\n";
    const importing = async () =>
      (await world.api(`${USERS}/import`, { method: "POST", body })).body.rows;
    expect((await importing()).map(({ user, error }) => error?.code ?? traitsOf(user))).toEqual([
      { username: "ace7" },
      { phone: "+821055550177" },
      { phones: ["+821055550178"] },
      "email_required",
    ]);
    expect((await importing()).map(({ action }) => action)).toEqual(Array(4).fill("error"));
  });

  it("shows a user with no name by their login ID", async () => {
    const link = new RegExp(`href="/admin/users/${player.id}"[^>]*>(.*?)</a>`);
    expect(link.exec(await html("/admin/users"))[1]).toBe("zed99");
  });

  it("offers nothing that nobody has, until someone has it", async () => {
    const offers = async () =>
      [await html("/admin/users/new"), await html("/admin/users/import?template")]
        .map((page) => page.match(/department|employee.number/i)?.[0].toLowerCase());
    expect(await offers()).toEqual([undefined, undefined]);
    expect(await html("/admin/users")).not.toMatch(/href="\/admin\/(tenants|works|drift)/);
    expect(await html("/admin/users/import")).toContain('href="/admin/drift?source=files"');

    await world.edit(player.id, { metadata: { department: "Games" } });
    await world.sync();
    expect(await offers()).toEqual(["department", "department"]);
  });

  it("is explained by doctor and the mirror page", async () => {
    const said = (await examineMapping(world.services))
      .map(({ level, subject, detail }) => `${level} ${subject}: ${detail}`).join("\n");
    expect(said).toMatch(/^ok Schema player: email none; .*loginIds \/traits\/username$/m);
    expect(said).toMatch(/^warn Schema staff: name is read from \/traits\/first_name \+ /m);
    expect(said).toContain('"schemaFields": {"staff":{"name":"/traits/display_name"}}');
    expect(said).toMatch(/^warn phoneRegion: KR does not suit the data.*"GB"/m);
    expect(await html("/admin/mirror")).toContain("<code>/traits/name/family</code>");
  });

  it("is named in the import page's guide to the columns", async () => {
    expect(await html("/admin/users/import")).toContain("The id of a new user’s schema");
  });

  it("keeps its mirror when an instance starts while Kratos is down", async () => {
    const { serving } = await world.services.mirror.control.read();
    world.kratos.fault({ admin: 500, public: 500 });
    const { services, sync } = await world.startApp();
    expect((await services.sources.report(null)).mirrorStatus).toBe("ready");
    expect((await services.mirror.syncer.run()).error).toMatch(/Kratos/);
    world.kratos.fault(null);
    expect(await sync()).toMatchObject({ kind: "reconcile", updated: 0 });
    expect((await services.mirror.control.read()).serving).toBe(serving);
  });

  it("rebuilds for a changed schema, and another instance follows at once", async () => {
    const other = await world.startApp();
    await other.services.schemas.load();
    world.kratos.putSchema("player", schemaOf({ username: identifier, realName: text }));
    expect((await world.sync()).kind).toBe("build");

    world.kratos.put({ ...player, traits: { username: "zed99", realName: "Zed Real" } });
    await other.services.mirror.writes.follow(player.id);
    expect(await world.list({ search: "zed real" }))
      .toMatchObject({ mirrorStatus: "ready", total: 1 });
  });
});

describe("several schemas, of which none is named default", () => {
  it("make doctor say which one a new user gets", async () => {
    const [usual, ...others] = schemas;
    await using world = await startManaging({ sync: false });
    const served = [...others, { ...usual, id: "person" }];
    const cache = new SchemaCache(
      { schemas: () => Promise.resolve(served) },
      world.services.settings.config,
    );
    expect(await examineMapping({ ...world.services, schemas: cache })).toContainEqual({
      level: "warn",
      subject: "identitySchemaId",
      detail: expect.stringContaining('a new user gets the schema "staff"'),
    });
  });
});

describe("a primary tenant that another application stores as a number", () => {
  const tenants = ["7", "8", "09"].map((id) => ({ id, slug: `t${id}`, name: id, parentId: null }));

  it("makes doctor warn while nobody has one, and stays a number where it can", async () => {
    const config = { fields: { primaryTenant: "/metadata_public/org" } };
    await using world = await startManaging({ tenants, config, sync: false });
    const warnings = async () =>
      (await examineMapping(world.services)).filter(({ subject }) => subject === "Primary tenant");
    expect(await warnings()).toMatchObject([{
      level: "warn",
      detail: expect.stringContaining("fields.primaryTenant"),
    }]);
    const { id } = world.addUser({ email: world.email() }, { metadata_public: { org: 7 } });
    expect(await warnings()).toEqual([]);

    for (const [tenantSlug, org] of [["t8", 8], ["t09", "09"], ["t7", "7"]]) {
      await world.edit(id, { tenantSlug });
      expect(world.kratos.get(id).metadata_public).toEqual({ org });
    }
  });
});

describe("a login ID and a phone that the schema declares as numbers", () => {
  it("are written as numbers, unless that would change their digits", async () => {
    const badge = { ...identifier, type: "integer" };
    const schema = schemaOf({ email, name: text, badge, mobile: { type: "number" } });
    await using world = await startManaging({
      backends: { kratos: { schemas: [{ id: "default", schema }] } },
    });
    const { body: { id } } = await world.create({ email: world.email(), loginIds: ["7001"] });
    await world.edit(id, { loginIds: ["7002"], phone: "9876543210" });
    expect(world.kratos.get(id).traits).toMatchObject({ badge: 7002, mobile: 9876543210 });
    expect(await world.edit(id, { loginIds: ["007"] }))
      .toMatchObject({ status: 400, body: { error: { field: "loginIds" } } });
  });
});

describe("the list page", () => {
  it("has a phone column once someone has a phone, in one form", async () => {
    await using world = await startManaging({ config: { phoneRegion: "GB" } });
    const html = async () => await (await world.call("/admin/users")).text();
    expect(await html()).not.toContain("col-phone");
    for (const phone of ["07400 123456", "+447400123457"]) {
      await world.create({ email: world.email(), phone });
    }
    expect((await html()).match(/(?<=<td class="col-phone">)[^<]+/g))
      .toEqual(["+44 7400 123457", "+44 7400 123456"]);
  });
});

describe("a primary tenant at /organization_id", () => {
  it("is read, written and cleared", async () => {
    const tenants = ["one", "two"]
      .map((slug) => ({ id: crypto.randomUUID(), slug, name: slug, parentId: null }));
    const config = { fields: { primaryTenant: "/organization_id" } };
    await using world = await startManaging({ tenants, config });
    const { body: { id } } = await world.create({ email: world.email(), tenantSlug: "one" });
    expect(world.kratos.get(id).organization_id).toBe(tenants[0].id);
    await world.edit(id, { tenantSlug: "two" });
    expect((await world.list({ tenantSlug: "two" })).items).toMatchObject([{ id }]);
    await world.edit(id, { tenantSlug: null });
    expect((await world.list({ tenantSlug: "two" })).total).toBe(0);
  });
});

it("leaves out of the import template the fields that no schema has", async () => {
  const schema = schemaOf({ email, name: text }, closed);
  await using world = await startWorld({
    env: { TENANTS_FILE: undefined, DATABASE_URL: undefined },
    backends: { kratos: { schemas: [{ id: "default", schema }] } },
  });
  const template = await (await world.call("/admin/users/import?template")).text();
  expect(template.trim()).toBe("Email,Name,Status");
});

it("keeps them in the template while it is not known which fields users have", async () => {
  const schema = schemaOf({ email, name: text });
  await using world = await startWorld({
    sync: false,
    backends: { kratos: { schemas: [{ id: "default", schema }] } },
  });
  expect(await (await world.call("/admin/users/import?template")).text()).toContain("Phone");
});
