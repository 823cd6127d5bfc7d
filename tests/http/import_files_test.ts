import { expect } from "@std/expect";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import { ROOT } from "@/cli/launcher/paths.ts";
import { importReportSchema } from "@/lib/users/import_export/import_report.ts";
import { makeWorkbook } from "@/tools/people/workbook.ts";
import * as made from "../support/exports.ts";
import { type Managing, startManaging } from "../support/managing.ts";
import { spawnTask } from "../support/tasks.ts";

const IMPORT = "/v1/admin/users/import";

let world: Managing;
beforeAll(async () => {
  const schema = JSON.parse(await Deno.readTextFile(`${ROOT}/deploy/kratos/identity.schema.json`));
  Object.assign(schema.properties.traits.properties, {
    floor: { type: "integer", title: "근무 층" },
    share: { type: "number" },
    newsletter: { type: "boolean" },
    skills: { type: "array", items: { type: "string" } },
    size: { enum: ["S", "M"] },
    prefs: { type: "object" },
    home: { type: "object", properties: { city: { type: "string" }, zip: { type: "string" } } },
  });
  const handle = {
    type: "string",
    "ory.sh/kratos": { credentials: { password: { identifier: true } } },
  };
  const guest = {
    properties: {
      traits: { properties: { email: schema.properties.traits.properties.email, handle } },
    },
  };
  const schemas = [{ id: "default", schema }, { id: "guest", schema: guest }];
  world = await startManaging({ backends: { kratos: { schemas } } });
});
afterEach(() => world.kratos.fault(null));
afterAll(() => world.stop());

function post(body, { headers = {}, ...choices } = {}) {
  const query = Object.entries({ dryRun: true, ...choices })
    .map(([name, value]) => [name, typeof value === "string" ? value : JSON.stringify(value)]);
  return world.api(`${IMPORT}?${new URLSearchParams(query)}`, { method: "POST", body, headers });
}

async function run(body, choices = {}) {
  const reply = await post(body, choices);
  expect(reply.body.error).toBeUndefined();
  return importReportSchema.parse(reply.body);
}

/** For each row, its error code, or else what it would set but the email, and its warnings. */
async function read(body, choices = {}) {
  return (await run(body, choices)).rows.map(({ error, changes, warnings }) =>
    error?.code ?? {
      ...Object.fromEntries(
        changes.filter(({ field }) => field !== "email").map((it) => [it.field, it.to]),
      ),
      ...warnings.length > 0 && { warnings: warnings.map(({ code }) => code) },
    }
  );
}

const fields = ({ columns }) => Object.fromEntries(columns.map((it) => [it.heading, it.field]));
const E = "new@c.example";
const [SUSPENDED, ARCHIVED] = [{ status: "suspended" }, { status: "archived" }];

describe("recognising columns", () => {
  const cases = {
    "a split Korean name": [`성,이름,메일\n남궁,민,${E}`, { name: "남궁민" }],
    "a family name beside the whole one": [`성,이름,메일\n한,한지우,${E}`, { name: "한지우" }],
    "name and surname": [`Name,Surname,Work Email\nAda,van Park,${E}`, { name: "Ada van Park" }],
    "a whole name that starts with the family name": [`Name,Surname,email\n"PARK, Ada",Park,${E}`, {
      name: "PARK, Ada",
    }],
    "a split name in two languages": [`Last name (성),이름(First name),메일\n한,지우,${E}`, {
      name: "한지우",
    }],
    "a split name under short headings": [`lname,fname,email\nPark,Ada,${E}`, { name: "Ada Park" }],
    "a nested profile": [
      JSON.stringify([{ id: "00u1", profile: { email: E, firstName: "Ada", lastName: "Park" } }]),
      { name: "Ada Park" },
    ],
    "fields that are groups": [
      `성명,,이메일,,부서\n한글,영문,회사,개인,\n한지우,Jiwoo,${E},own@d.example,`,
      { name: "한지우" },
    ],
    "a manager's columns": [
      `Employee,,Manager,\nWork email,Employee name,Email,Name\n${E},Ada,boss@c.example,Bo`,
      { name: "Ada" },
    ],
    "an emergency contact": [
      `이메일,연락처,비상연락망,\n,,관계,휴대폰\n${E},010-5555-0101,모,010-5555-0199`,
      { phone: "010-5555-0101" },
    ],
    "an emergency contact as the only group": [
      `,,비상연락망,\n이메일,성명,관계,휴대폰\n${E},한지우,모,010-5555-0199`,
      { name: "한지우" },
    ],
    "groups above every heading": [
      `Person,,Termination\nemail,name,Date\n${E},,2024-01-31`,
      ARCHIVED,
    ],
    "a title beside a note": [`Manager,,\nList,,Status as of 2026\nemail,name,desk\n${E},Ada,7`, {
      name: "Ada",
    }],
    "a right to sign in": [`email,Sign-in allowed\n${E},No`, SUSPENDED],
    "a placeholder for a status": [`email,status\n${E},-`, { warnings: ["placeholder"] }],
    "half a name": [`First name,email\nAda,${E}`, {}],
    "headings with notes, or in two languages": [`이메일(Email),성명(한글)*\n${E},김하늘`, {
      name: "김하늘",
    }],
    "a mobile beside a desk phone": [`email,전화번호,휴대폰\n${E},02-555-0100,010-5555-0101`, {
      phone: "010-5555-0101",
    }],
    "a word for leaving": [`email,근무 상태\n${E},정년퇴직`, ARCHIVED],
    "an enabled column": [`email,사용여부\n${E},N`, SUSPENDED],
    "an employed column": [`email,재직여부\n${E},아니오`, ARCHIVED],
    "columns that disagree": [`email,status,is_locked\n${E},Active,1`, SUSPENDED],
    "a leaving date that has come": [`email,퇴사일\n${E},2024. 3. 1.`, ARCHIVED],
    "a leaving date that has not": [`email,Termination date\n${E},9999-12-31`, {}],
    "a last working day": [`email,Last Working Day\n${E},2024-01-31`, ARCHIVED],
    "a date that may end a job": [`email,End Date\n${E},2024-01-31`, {
      warnings: ["column_may_disable"],
    }],
    "the state of an address": [`email,Business State\n${E},TX`, {}],
    "Auth0's custom connection": [`user_id,email\noauth2|discord|8812,${E}`, {
      socialLogins: "discord:8812",
    }],
    "a username among Auth0's identifiers": [
      JSON.stringify({
        _id: { $oid: "65a3" },
        identifiers: [{ type: "username", value: "ada.p" }, { type: "email", value: E }],
      }),
      { loginIds: "ada.p" },
    ],
    "a second login in Supabase": [
      made.supabaseDump({
        email: E,
        raw_app_meta_data: '{"provider":"email","providers":["email","google"]}',
      }),
      { password_hash: "set", emailVerified: "true", warnings: ["not_carried_over"] },
    ],
    "a flag that is not understood": [`email,blocked\n${E},maybe`, "invalid_status"],
    "a state that is a region": [`email,city,state\n${E},Austin,Texas`, {}],
    "a state that is a status": [`email,state\n${E},inactive`, SUSPENDED],
    "a state that may be either": [`email,state\n${E},frozen`, "invalid_status"],
    "a coded state beside an address": [`email,address,state\n${E},Seoul,0`, "invalid_status"],
    "a state beside a principal name": [`userPrincipalName,state\n${E},disabled`, SUSPENDED],
    "a serial number": [`S/N,Name,Email\n1,Olga Kim,${E}`, { name: "Olga Kim" }],
    "a list of one sex": [`성,이름,메일\n여,한지우,${E}`, { name: "한지우" }],
    "a group above its sub-headings": [`이메일,퇴사,\n,여부,일자\n${E},Y,2024-01-31`, ARCHIVED],
    "a group that may disable": [`email,Termination,\n,Reason,Name\n${E},Resigned,`, {
      warnings: ["column_may_disable"],
    }],
    "an expiry date": [`email,AccountExpirationDate\n${E},2024-01-31`, {
      warnings: ["column_may_disable"],
    }],
    "another system's id": [`id,email\n1042,${E}`, {}],
    "an id that is an address": [`ID,name\n${E},Ada`, { name: "Ada" }],
    "placeholders": [`email,name,phone\n${E},Null,N/A`, {
      name: "Null",
      warnings: ["placeholder"],
    }],
    "a code that became a date": [`email,사번\n${E},Mar-07`, "ruined_value"],
    "an apostrophe before every text": [`email,name,blocked\n'${E},'Olga Kim,true`, {
      name: "Olga Kim",
      ...SUSPENDED,
    }],
    "a trait under its own name": [`email,schemaId,handle\n${E},guest,ada`, { loginIds: "ada" }],
    "Google Workspace": [
      `First Name [Required],Last Name [Required],Email Address [Required],Password [Required],Org Unit Path [Required],Status [READ ONLY]\nAda,Park,${E},****,/,Archived`,
      { name: "Ada Park", ...ARCHIVED },
    ],
    "Entra's export": [
      `userPrincipalName,mail,id,state,accountEnabled\n${E},,${crypto.randomUUID()},Bavaria,False`,
      SUSPENDED,
    ],
    "Entra's template": [
      `version:v1.0\nName [displayName] Required,User name [userPrincipalName] Required,Block sign in (Yes/No) [accountEnabled] Required\nLan,${E},Yes`,
      { name: "Lan", ...SUSPENDED },
    ],
  };
  for (const [kind, [file, expected]] of Object.entries(cases)) {
    it(`reads ${kind}`, async () => expect(await read(file)).toEqual([expected]));
  }

  it("warns of a note that someone has left, however far down it is", async () => {
    const notes = [...Array(50).keys(), "퇴직연금 담당", "3월 말 퇴사"];
    const rows = await read(`email,비고\n${notes.map((it, at) => `${at}${E},${it}`).join("\n")}`);
    expect(rows.slice(-2)).toEqual([{}, { warnings: ["column_may_disable"] }]);
  });

  it("adds no family name to a short name in a column of whole ones", async () => {
    expect(await read(`성,이름,메일\n한,한지우,${E}\n김,김솔,b${E}`)).toEqual([{ name: "한지우" }, {
      name: "김솔",
    }]);
  });

  it("says why JSON holds no users", async () => {
    const cause = async (json) => (await post(JSON.stringify(json))).body.error.message;
    expect(await cause({ id: "acme", realm: "acme", enabled: true })).toContain("kc.sh export");
    expect(await cause({ data: [{ email: E }] })).toContain('listed under "data"');
    expect(await cause({ users: [] })).toContain("holds no users");
  });

  it("warns of an empty cell in a column that is only ever ticked", async () => {
    expect(await read(`email,재직\n${E},O\nb${E},`))
      .toEqual([{}, { warnings: ["empty_may_disable"] }]);
    expect((await read(`email,재직\n${E},N\nb${E},`))[1]).toEqual({});
  });

  /** The whole streamed reply, and its file of failed rows. */
  async function streamed(body) {
    const headers = { Accept: "application/x-ndjson" };
    const text =
      await (await world.call(`${IMPORT}?dryRun=true`, { method: "POST", body, headers }))
        .text();
    const events = text.trim().split("\n").map((line) => JSON.parse(line));
    return { text, failedCsv: events.map(({ failedCsv = "" }) => failedCsv).join("") };
  }

  it("shows no password, under any usual heading or in a shifted row", async () => {
    for (const heading of ["USER_PW", "userPw", "user_pass", "비번"]) {
      const { text } = await streamed(`name,${heading},email\nA,hunter2,bad\nKim, O,hunter2,${E}`);
      expect(text).toContain("too_many_cells");
      expect(text).not.toContain("hunter2");
    }
  });

  it("clears nothing for a key that a failed JSON record left out", async () => {
    const { traits: { email } } = world.addUser({
      email: "kept@c.example",
      phone: "010-5555-0101",
    });
    const records = [{ email: E, phone: "010-5555-0102" }, { email, status: "maybe" }];
    const { failedCsv } = await streamed(JSON.stringify(records));
    expect(await read(failedCsv.replace(/maybe\s*$/, "suspended"))).toEqual([SUSPENDED]);
  });

  it("refuses JSON whose short records would fill wide rows", async () => {
    const wide = Object.fromEntries(Array.from({ length: 900 }, (_, at) => [`k${at}`, 1]));
    const records = [{ email: E, ...wide }, ...Array(2000).fill({ k899: 1 })];
    expect((await post(JSON.stringify(records))).body.error.message).toContain("too few of their");
  });

  it("takes Roster's own export literally", async () => {
    const file = `id,email,name,phone,loginIds,status,department,employee_number,createdAt
      ,${E},-,,,active,NULL,Jan-24,`;
    expect(await read(file))
      .toEqual([{
        name: "-",
        "metadata.department": "NULL",
        "metadata.employee_number": "Jan-24",
      }]);
  });

  it("restores an exported user into their own schema", async () => {
    const { id } = world.addUser({ email: "guest@c.example", handle: "guest" }, {
      schema_id: "guest",
    });
    await world.sync();
    const file = await (await world.call("/v1/admin/users/export?search=guest@c.example")).text();
    expect(file).toMatch(/,createdAt,baseline,schemaId\r\n/);
    world.kratos.remove(id);
    const { rows } = await run(file, { dryRun: false, overwrite: true });
    expect(world.kratos.get(rows[0].user.id)).toMatchObject({
      schema_id: "guest",
      traits: { handle: "guest" },
    });
  });

  it("fills any trait with its type, and removes one for an empty cell", async () => {
    const headings = "email,근무 층,share,newsletter,skills,size,prefs,home.city,home.zip";
    const cells = [
      "typed@c.example",
      "12",
      { value: 0.25, format: "0%" },
      "Yes",
      "go; sql",
      "m",
      '{"a":null}',
      "Seoul",
      "04524",
    ];
    const { rows } = await run(makeWorkbook({ A: { rows: [headings.split(","), cells] } }), {
      dryRun: false,
    });
    const traits = () => world.kratos.get(rows[0].user.id).traits;
    expect(traits()).toEqual({
      email: "typed@c.example",
      floor: 12,
      share: 0.25,
      newsletter: true,
      skills: ["go", "sql"],
      size: "M",
      prefs: { a: null },
      home: { city: "Seoul", zip: "04524" },
    });
    expect(await read("email,floor\ntyped@c.example,twelve")).toEqual(["invalid_field"]);
    await run("email,home.city\ntyped@c.example,", { dryRun: false });
    expect(traits().home).toEqual({ zip: "04524" });
  });
});

describe("the admin's choices", () => {
  const file = `연락 수단,담당,구분,Offboarded?\n${E},Ada,파견,x`;
  const columns = { "연락 수단": "email", "담당": "name", "구분": "status" };

  it("are offered with a file that has no known column, and then hold", async () => {
    const { status, body: { error } } = await post(file);
    expect([status, error.code]).toEqual([400, "no_header"]);
    expect(error.file.columns[1]).toEqual({
      heading: "담당",
      field: null,
      samples: ["Ada"],
      mayDisable: false,
    });
    expect(await run(file, { columns })).toMatchObject({ failed: 1, unknownStatuses: ["파견"] });
    expect(
      await read(file, {
        columns: { ...columns, "Offboarded?": null },
        statuses: { 파견: "on_leave" },
      }),
    )
      .toEqual([{ name: "Ada", status: "on_leave" }]);
  });

  it("are asked for when an ignored column may disable people", async () => {
    const file =
      `email,Offboarded?,비고,Last active\na1@c.example,x,,1\na2@c.example,,퇴사,1\na3@c.example,,,1`;
    const warned = { warnings: ["column_may_disable"] };
    expect(await read(file)).toEqual([warned, warned, {}]);
    expect((await run(file)).columns.map((it) => it.mayDisable)).toEqual([
      false,
      true,
      true,
      false,
    ]);
  });

  it("settle two columns that mean the same, and are refused if they name nothing", async () => {
    const twice = `email,이메일\nold@c.example,${E}`;
    expect(fields(await run(twice, { columns: { email: null } }))).toEqual({
      email: null,
      이메일: "email",
    });
    const faults = [[{ nope: "email" }, /no column "nope"/], [
      { email: "nope" },
      /"nope" is no field/,
    ], ["[", /JSON object/]];
    for (const [columns, message] of faults) {
      expect((await post(twice, { columns })).body.error.message).toMatch(message);
    }
  });

  it("pick the sheet, past a summary, and other sheets of users are named", async () => {
    const staff = (email) => ({ rows: [["이메일", "이름"], [email, "라온"]] });
    const book = makeWorkbook({
      요약: { rows: [["담당", "hr@c.example"], ["이메일", "건수"], ["전체", 2]] },
      본사: staff("s1@c.example"),
      지사: staff("s2@c.example"),
    });
    expect(await run(book)).toMatchObject({ sheet: "본사", otherSheets: ["지사"] });
    expect(await run(book, { sheet: "지사" }))
      .toMatchObject({ otherSheets: ["본사"], rows: [{ user: { email: "s2@c.example" } }] });
    expect((await post(book, { sheet: "해외" })).body.error.message).toMatch(
      /no "해외", only "요약", /,
    );
  });

  it("are flags of the task", async () => {
    const path = `${world.redis.dir}/choices.csv`;
    await Deno.writeTextFile(path, file);
    const flags = Object.entries(columns).flatMap((pair) => ["--column", pair.join("=")]);
    const args = ["import", path, "--dry-run", ...flags, "--status", "파견=archived"];
    const { code, stdout } = await spawnTask(ROOT, args, world.env).ended();
    expect(stdout).toMatch(
      /담당 -> name: Ada[^]*may disable people.*Offboarded[^]*status "archived"/,
    );
    expect(code).toBe(0);
  });
});

describe("a workbook's rows", () => {
  it("fail on a formula without a result, and warn when hidden", async () => {
    const rows = [["email", "name"], ["f1@c.example", { xml: "><f>C2&amp;D2</f>" }], [
      "f2@c.example",
      "Ada",
    ]];
    expect((await run(makeWorkbook({ A: { rows, hidden: [3] } }))).rows).toMatchObject([
      { error: { code: "formula_without_value", message: expect.stringContaining("=C2&D2") } },
      { action: "create", warnings: [{ code: "hidden_row" }] },
    ]);
  });
});

describe("other systems' exports", () => {
  const signsIn = { password_hash: "set", emailVerified: "true" };

  it("Auth0: hashes, and users with social logins", async () => {
    expect(await read(made.auth0Hashes(["z1@c.example", "z2@c.example"]))).toEqual([
      signsIn,
      signsIn,
    ]);
    const users =
      `Id,Name,Given Name,Family Name,Email,Blocked\n'google-oauth2|1077,'${E},'Ada,'Park,'${E},true`;
    const ada = { name: "Ada Park", ...SUSPENDED };
    expect(await read(users)).toEqual([{ ...ada, socialLogins: "google:1077" }]);
    expect(await read(users, { providers: { google: "g-work" } })).toEqual([{
      ...ada,
      socialLogins: "g-work:1077",
    }]);
  });

  it("Keycloak: a realm, with what cannot be carried over", async () => {
    const mira = {
      username: "mira",
      firstName: "Mira",
      lastName: "Yun",
      enabled: false,
      attributes: { department: ["Sales"] },
    };
    expect(await read(made.keycloakRealm(["y1@c.example", "y2@c.example"], mira))).toEqual([
      {
        name: "Mira Yun",
        loginIds: "mira",
        ...SUSPENDED,
        "metadata.department": "Sales",
        ...signsIn,
        warnings: ["not_carried_over"],
      },
      signsIn,
    ]);
  });

  it("Firebase: only with the project's hash parameters, or without passwords", async () => {
    const providerUserInfo = [{ providerId: "google.com", rawId: "5" }, {
      providerId: "phone",
      rawId: "+1",
    }];
    const file = made.firebaseUsers(
      "x1@c.example",
      { localId: "u2", email: "x2@c.example", displayName: "Bo", disabled: true, providerUserInfo },
      { localId: "u3", email: "x3@c.example", passwordHash: btoa("REDACTED") },
    );
    expect((await post(file)).body.error.code).toBe("firebase_hash_config_required");
    const headers = { "X-Firebase-Hash-Config": made.FIREBASE_HASH_CONFIG.replaceAll("\n", " ") };
    expect(await read(file, { headers }))
      .toEqual([
        signsIn,
        { name: "Bo", ...SUSPENDED, socialLogins: "google:5" },
        "invalid_password_hash",
      ]);
    expect((await read(file, { columns: { passwordHash: null } }))[0]).toEqual({
      emailVerified: "true",
    });
  });

  it("Firebase: the CSV, which has no header, but not a row whose cells have shifted", async () => {
    const customAttributes = '{"admin":true,"plan":"pro","teams":["a","b"],"level":3}';
    const file = made.firebaseCsv(made.firebaseUsers(
      "v1@c.example",
      {
        email: "v2@c.example",
        displayName: '"Bo, Jr"',
        githubId: 7,
        disabled: true,
        customAttributes,
      },
      { email: "v3@c.example", phoneNumber: "+821055550142" },
      { email: "v4@c.example", displayName: "Cy, Jr", disabled: true },
    ));
    const headers = { "X-Firebase-Hash-Config": made.FIREBASE_HASH_CONFIG.replaceAll("\n", " ") };
    expect(await read(file, { headers })).toEqual([
      signsIn,
      { name: "Bo, Jr", ...SUSPENDED, socialLogins: "github:7" },
      { phone: "+821055550142" },
      "too_many_cells",
    ]);
    expect(await read(file.split("\n")[1], { headers })).toMatchObject([SUSPENDED]);
  });

  it("Supabase: bans that last, deletions, and no social login from what users can edit", async () => {
    const file = made.supabaseDump(
      {
        email: "w1@c.example",
        raw_user_meta_data: '{"full_name": "Kai Moon"}',
        phone: "821055550142",
        banned_until: "2020-01-01 00:00:00+00",
      },
      { email: "w2@c.example", banned_until: "2999-01-01 00:00:00+00", email_confirmed_at: "" },
      { email: "w3@c.example", deleted_at: "2025-05-05 05:05:05+00" },
      {
        email: "w4@c.example",
        raw_app_meta_data: '{"provider": "github"}',
        raw_user_meta_data: '{"provider_id": "9"}',
      },
    );
    expect(await read(file)).toEqual([
      { name: "Kai Moon", phone: "+821055550142", ...signsIn },
      { ...SUSPENDED, password_hash: "set" },
      { ...ARCHIVED, ...signsIn },
      { ...signsIn, warnings: ["not_carried_over"] },
    ]);
  });

  it("fail the row of a damaged hash", async () => {
    const cut = [made.BCRYPT, ...made.OTHER_HASHES].map((hash) => hash.slice(0, -5));
    const hashes = [...cut, "$2b$10$short", "plain text", made.BCRYPT.replace("$04$", "$31$")];
    const file = `email,password_hash\n${
      hashes.map((it, at) => `h${at}@c.example,"${it}"`).join("\n")
    }`;
    expect(await read(file)).toEqual(hashes.map(() => "invalid_password_hash"));
  });

  it("send hashes in whole batches and only for new users, and show them nowhere", async () => {
    const users = Array.from({ length: 20 }, (_, at) => ({ email: `v${at}@c.example` }));
    world.addUser(users[0]);
    const body = made.supabaseDump(...users, { email: "bad address" }, { email: made.BCRYPT });
    const sent = [];
    world.kratos.fault(({ route, body }) => void (/^(PATCH|PUT)/.test(route) && sent.push(body)));
    const headers = { Accept: "application/x-ndjson" };
    const text = await (await world.call(IMPORT, { method: "POST", body, headers })).text();
    expect(sent.map((json) => json.split(made.BCRYPT).length - 1)).toEqual([19]);
    expect(text + world.logs.join()).not.toMatch(/h7DmeM4j|live-token/);

    const [start, { rows, failedCsv }] = text.trim().split("\n").map((line) => JSON.parse(line));
    expect(rows[0].warnings).toMatchObject([{ code: "credentials_unused" }]);
    const corrected = start.failedCsv + failedCsv.replace(",bad address,", `,${E},`);
    expect((await read(corrected))[0]).toBe("secret_removed");
  });
});

describe("the server", () => {
  it("quotes only the start of a long value", async () => {
    const long = "x".repeat(200_000);
    const { body } = await post(
      `email,name,status,${"h".repeat(5000)}\n${long},${long},${long},${long}`,
    );
    expect(body.failed).toBe(1);
    expect(JSON.stringify(body).length).toBeLessThan(3000);
  });

  it("runs two imports at once, and tells a third when to come back", async () => {
    const file = (name) => `email\n${name}@busy.example`;
    const hold = Promise.withResolvers();
    world.kratos.fault(({ url }) => url.search.includes("busy.example") ? hold.promise : undefined);
    const replies = [post(file("a")), post(file("b")), post(file("c"))];
    const refused = await Promise.race(replies);
    expect([refused.status, refused.body.error.code]).toEqual([429, "too_many_imports"]);
    expect(refused.headers.get("retry-after")).toBe("10");
    hold.resolve();
    expect((await Promise.all(replies)).map(({ status }) => status).sort()).toEqual([
      200,
      200,
      429,
    ]);
    expect((await post(file("d"))).status).toBe(200);
  });
});
