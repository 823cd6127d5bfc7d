import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { operator } from "@/lib/access/access.ts";
import { changesOf, keyOf, placementOf } from "@/lib/browser/user_form.ts";
import { readForm } from "@/lib/users/write/form.ts";
import { type Managing, startManaging, USERS } from "../../support/managing.ts";

const string = { type: "string" };
const identifier = { credentials: { password: { identifier: true } } };
const schema = {
  properties: {
    traits: {
      type: "object",
      properties: {
        email: { ...string, format: "email", "ory.sh/kratos": identifier },
        name: string,
        bio: string,
        badge: { type: "number" },
        tags: { type: "array", items: string },
        prefs: { type: "object" },
        office: { type: "object", properties: { desk: string } },
        anything: {},
      },
    },
  },
};

// The tests hold every number as its text, by other means than the code under test.
const raw = JSON.rawJSON;
const parse = (text) =>
  JSON.parse(text, (_, value, { source }) => typeof value === "number" ? raw(source) : value);
const LONG = "12345678901234567891";

const number = fc.oneof(
  fc.constantFrom(LONG, "1.10", "1.0", "0.1234567890123456789012", "0", "-7"),
  fc.bigInt().map(String),
).map(raw);
const text = fc.string({ unit: fc.constantFrom(...'a김 \n\r\t"\\,:[1.0<😀'), maxLength: 8 });
const key = fc.constantFrom("a", "b", "0", "-", "", "a/b", "~", "a.b", "constructor", "text");
const { json, object } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(number, text, fc.constantFrom(null, true)),
    fc.array(tie("json"), { maxLength: 3 }),
    tie("object"),
  ),
  object: fc.dictionary(key, tie("json"), { maxKeys: 3, noNullPrototype: true }),
}));
const record = (members) => fc.record(members, { noNullPrototype: true });
const extended = (members) =>
  fc.tuple(object, record(members)).map((parts) => Object.assign({}, ...parts));

describe("JSON on its way through Roster", () => {
  let world: Managing;
  beforeAll(async () => {
    world = await startManaging({ backends: { kratos: { schemas: [{ id: "default", schema }] } } });
  });
  afterAll(() => world.stop());

  async function kratos(path, body = undefined) {
    const init = body && { method: "POST", body: JSON.stringify(body) };
    const url = `${world.env.KRATOS_ADMIN_URL}/admin/identities${path}`;
    const reply = await fetch(url, { ...init, headers: { "content-type": "application/json" } });
    const { id, state, traits, metadata_public, metadata_admin = null } = parse(await reply.text());
    expect(reply.ok).toBe(true);
    return { id, state, traits, metadata_public, metadata_admin };
  }
  const add = (traits, rest = {}) =>
    kratos("", { schema_id: "default", traits: { email: world.email(), ...traits }, ...rest });

  async function save(id, body) {
    const reply = await world.edit(id, body);
    expect(reply.body.error).toBeUndefined();
    return await kratos(`/${id}`);
  }

  /** Saves the form after `type` has changed one control, or `place` the tenants. */
  async function saveForm(id, { control, type, place = (before) => before }) {
    const form = await readForm(world.services, await operator(world.services.tenants), id);
    const { user, fields } = structuredClone(form);
    const field = fields.find((field) => keyOf(field) === control);
    // What browsers do to a control's value.
    const isArea = ["multiline", "list", "json"].includes(field?.kind);
    const shown = field?.value.replace(/\r\n?|\n/g, isArea ? "\n" : "");
    const before = placementOf(user);
    const values = field ? { [control]: type(shown, field) } : {};
    return await save(id, changesOf(fields, values, { before, after: place(before) }));
  }

  it("is unchanged but for the one field that is edited", async () => {
    const tenant = (slug) => fc.constant(world.tenant(slug).id);
    const identity = record({
      traits: extended({
        name: fc.constant("Ada"),
        bio: text.map((rest) => `word${rest}.`),
        badge: number,
        tags: fc.array(text, { maxLength: 3 }),
        prefs: object,
        office: extended({ desk: text }),
        anything: json,
      }),
      metadata_public: extended({
        department: text,
        employee_number: number,
        appointments: fc.tuple(
          extended({ tenant_id: tenant("soft") }),
          extended({ tenant_id: tenant("logistics"), title: json }),
        ),
      }),
      metadata_admin: fc.oneof(
        extended({ status: fc.oneof(number, text, object), archived_at: json }),
        fc.array(json, { maxLength: 2 }),
      ),
    });

    // Each gives the API's body, the same edit in the form, and the expected change.
    const edits = [
      () => [{ name: "Bo" }, { control: "name", type: () => "Bo" }, (to) => to.traits.name = "Bo"],
      ({ traits }) => {
        const reword = (bio) => bio.replace("word", "other");
        const bio = reword(traits.bio);
        return [
          { traits: { bio } },
          { control: "traits.bio", type: reword },
          (to) => to.traits.bio = bio,
        ];
      },
      (_, { n }) => [
        { traits: { badge: n } },
        { control: "traits.badge", type: () => n.rawJSON },
        (to) => to.traits.badge = n,
      ],
      ({ traits }) => {
        const tags = [...traits.tags, "new"];
        const type = (shown, { kind }) =>
          kind === "json" ? JSON.stringify([...parse(shown), "new"]) : `${shown}\nnew`;
        return [
          { traits: { tags } },
          { control: "traits.tags", type },
          (to) => to.traits.tags = tags,
        ];
      },
      ({ traits }, { prefs }) => [
        { replaceTraits: { "/prefs": { ...prefs, old: traits.prefs } } },
        {
          control: "traits.prefs",
          type: (shown) => JSON.stringify({ ...prefs, old: parse(shown) }),
        },
        (to) => to.traits.prefs = { ...prefs, old: traits.prefs },
      ],
      () => [
        { traits: { office: { desk: "7b" } } },
        { control: "traits.office.desk", type: () => "7b" },
        (to) => to.traits.office.desk = "7b",
      ],
      (_, { n }) => [
        { metadata: { employee_number: n } },
        { control: "metadata.employee_number", type: () => n.rawJSON },
        (to) => to.metadata_public.employee_number = n,
      ],
      () => [
        { appointments: [{ tenantSlug: "soft", title: "고문" }, { tenantSlug: "logistics" }] },
        {
          place: ({ appointments: [first, second], ...rest }) => ({
            ...rest,
            appointments: [{ ...first, title: "고문" }, second],
          }),
        },
        (to) => to.metadata_public.appointments[0].title = "고문",
      ],
      () => [{ status: "suspended" }, null, (to) => to.state = "inactive"],
    ];

    const samples = await fc.sample(record({ identity, n: number, prefs: object }), {
      seed: 12,
      numRuns: edits.length * 4,
    });
    for (const [at, { identity: { traits, ...rest }, ...values }] of samples.entries()) {
      for (const isForm of [false, true]) {
        const before = await add(traits, rest);
        const [body, typing, change] = edits[at % edits.length](before, values);
        const after =
          await (isForm && typing ? saveForm(before.id, typing) : save(before.id, body));
        const expected = parse(JSON.stringify(before));
        change(expected);
        expect(after).toEqual(expected);
      }
    }
  });

  it("keeps a long number in the detail, the list, search, export and import", async () => {
    const input = { traits: { badge: raw(LONG) }, metadata: { employee_number: raw(LONG) } };
    const { body: { id } } = await world.create({ email: world.email(), ...input });
    expect((await kratos(`/${id}`)).metadata_public).toEqual({ employee_number: raw(LONG) });
    const read = async (path) => await (await world.call(USERS + path)).text();
    expect(await read(`/${id}`)).toContain(`"badge":${LONG}`);
    expect((await world.listAll({ search: LONG })).find((user) => user.id === id).metadata)
      .toEqual({ employee_number: LONG });

    const file = await read(`/export?search=${id}`);
    expect(file).toContain(LONG);
    const next = LONG.replace(/1$/, "2");
    await world.api(`${USERS}/import`, { method: "POST", body: file.replace(LONG, next) });
    expect((await kratos(`/${id}`)).metadata_public).toEqual({ employee_number: raw(next) });
    for (const page of ["", "/edit"]) {
      expect(await (await world.call(`/admin/users/${id}${page}`)).text()).toContain(LONG);
    }
  });

  it("stores a JSON box as typed", async () => {
    const { id } = await add({ prefs: { a: 1, b: 2 } });
    const after = await saveForm(id, {
      control: "traits.prefs",
      type: () => '{"a": 1, "c": null}',
    });
    expect(JSON.stringify(after.traits.prefs)).toBe('{"a":1,"c":null}');
  });

  for (const metadata_admin of [{ status: "trial" }, [1, 2]]) {
    it(`leaves ${JSON.stringify(metadata_admin)} as it was through a suspension`, async () => {
      const before = await add({}, { metadata_admin });
      expect(await save(before.id, { status: "suspended" })).toEqual({
        ...before,
        state: "inactive",
      });
      const { status, body: { error } } = await world.edit(before.id, { status: "on_leave" });
      expect([status, error.field]).toEqual([400, "status"]);
      expect(error.message).toContain("fields.status");
      expect(await save(before.id, { status: "active" })).toEqual(before);
    });
  }

  it("refuses an edit of text that is shown shortened, but takes a replacement", async () => {
    const long = Array.from({ length: 400 }, (_, at) => `word${at}`).join(" ");
    const edited = long.slice(0, 1000).replace("word0", "first");
    const appointments = [{ tenant_id: world.tenant("soft").id, title: long }];
    const metadata_public = { department: long, employee_number: long.split(" "), appointments };
    const before = await add({ name: long, phone: long }, { metadata_public });
    const shown = (await world.api(`${USERS}/${before.id}`)).body.metadata.employee_number;
    const bodies = {
      name: { name: edited },
      phone: { phone: edited },
      "metadata.department": { metadata: { department: edited } },
      "metadata.employee_number": { metadata: { employee_number: shown.slice(7) } },
      appointments: { appointments: [{ tenantSlug: "soft", title: edited }] },
    };
    for (const [field, body] of Object.entries(bodies)) {
      expect((await world.edit(before.id, body)).body.error?.problems)
        .toMatchObject([{ field, rule: "shortened" }]);
    }
    expect(await kratos(`/${before.id}`)).toEqual(before);
    expect((await save(before.id, { name: "Ada" })).traits.name).toBe("Ada");
  });

  it("keeps the login IDs and appointments that are too many or too long to show", async () => {
    const login_id = ["x".repeat(1001), ...Array.from({ length: 50 }, (_, at) => `id-${at}`)];
    const appointment = (slug) => ({ tenant_id: world.tenant(slug).id });
    const appointments = [...Array(200).fill(appointment("soft")), appointment("logistics")];
    const { id } = await add({ login_id }, { metadata_public: { appointments } });
    const { body: shown } = await world.api(`${USERS}/${id}`);
    const after = await save(id, {
      loginIds: shown.loginIds.toSpliced(1, 1),
      appointments: shown.appointments.slice(1).map(({ slug }) => ({ tenantSlug: slug })),
    });
    expect(after.traits.login_id).toEqual(login_id.toSpliced(1, 1));
    expect(after.metadata_public.appointments).toEqual(appointments.slice(1));
  });

  it("refuses to overwrite other data with a field", async () => {
    const writes = [
      [["theirs"], { metadata: { department: "영업" } }],
      ["theirs", { tenantSlug: "soft" }],
      [{ department: { code: 7 } }, { metadata: { department: "영업" } }],
    ];
    for (const [metadata_public, body] of writes) {
      const before = await add({}, { metadata_public });
      expect((await world.edit(before.id, body)).body.error.problems[0].rule).toBe("occupied");
      expect(await kratos(`/${before.id}`)).toEqual(before);
    }
  });
});
