import { expect } from "@std/expect";
import { afterAll, beforeAll, beforeEach, describe, it } from "@std/testing/bdd";
import { worksPageSchema } from "@/lib/comparisons/works/schemas.ts";
import { type Domain, startDomain, WRITES } from "./domain.ts";

const PATH = "/v1/admin/works/comparison";
let d: Domain;

beforeAll(async () => void (d = await startDomain()));
beforeEach(() => d.reset());
afterAll(() => d.stop());

async function streamed() {
  const response = await d.world.call(PATH, { headers: { accept: "application/x-ndjson" } });
  return (await response.text()).split("\n").filter(Boolean).map((line) => JSON.parse(line));
}

describe("the WORKS comparison", () => {
  it("counts each kind, names the differing fields, and writes nothing", async () => {
    const changed = d.add({ phone: "010-1111-2222", metadata: { employee_number: "00123" } }, {
      email: "old@gaon.example",
      userName: { lastName: "김", firstName: "민서" },
      cellPhone: "010-1111-3333",
      employeeNumber: "123",
      isSuspended: true,
    });
    const hired = d.add({}, null);
    const stray = d.works.directory.put({ email: "helpdesk@gaon.example" });

    const reply = await d.compare();
    expect(worksPageSchema.safeParse(reply).error).toBeUndefined();
    expect(reply.counts).toEqual({ same: 1, different: 1, onlyInKratos: 1, onlyInWorks: 1 });
    expect(reply.mirrorStatus).toBe("ready");
    expect(reply.row(changed.id)).toMatchObject({
      matchedBy: "id",
      actions: ["unsuspend", "update"],
    });
    expect(reply.row(changed.id).differences).toEqual([
      { field: "email", kratos: changed.email, copy: "old@gaon.example" },
      { field: "name", kratos: "김민수", copy: "김민서" },
      { field: "phone", kratos: "010-1111-2222", copy: "010-1111-3333" },
      { field: "employeeNumber", kratos: "00123", copy: "123" },
      { field: "suspended", kratos: "false", copy: "true" },
    ]);
    expect(reply.row(hired.id)).toMatchObject({ kind: "onlyInKratos", actions: ["create"] });
    expect(reply.row(`works:${stray.userId}`)).toMatchObject({ actions: [], notes: ["unlinked"] });
    expect(d.works.calls.count(WRITES)).toBe(0);
  });

  it("ignores mere formatting, but not an accent", async () => {
    d.add({ email: "Ada@Gaon.example", name: "ADA  park", phone: "+82 10 5555 0142" }, {
      email: "ada@gaon.example",
      userName: { lastName: "Park", firstName: "Ada" },
      cellPhone: "010-5555-0142",
      userExternalKey: null,
    });
    d.add({ name: "김　민수".normalize("NFD"), metadata: { employee_number: "Ｅ１ " } }, {
      employeeNumber: "e1",
    });
    const lan = d.add({ name: "Nguyễn Lan" }, {
      userName: { lastName: "Nguyen", firstName: "Lan" },
    });
    expect((await d.compare()).items).toMatchObject([{ id: lan.id }]);
  });

  it("trusts the external key over an email that has changed hands", async () => {
    const a = d.add({ email: "a1@gaon.example" }, { email: "b1@gaon.example" });
    const b = d.add({ email: "b1@gaon.example" }, null);
    const { row } = await d.compare();
    expect(row(a.id)).toMatchObject({ copyId: a.account.userId, matchedBy: "id" });
    expect(row(b.id)).toMatchObject({ kind: "onlyInKratos", actions: [], notes: ["email_taken"] });
  });

  it("lists a user whom WORKS would reject with the reason, and plans nothing", async () => {
    const cases = {
      invalid_email: d.add({ email: "minjun+hr@gaon.example" }, null),
      invalid_name: d.add({ name: "=1+1" }, null),
      invalid_phone: d.add({ phone: "ask the desk" }, null),
      invalid_employee_number: d.add({ metadata: { employee_number: "9".repeat(21) } }),
      deleted_in_works: d.add({}, { isDeleted: true }),
      inactive: d.add({ status: "archived" }, null),
      administrator: d.add({ status: "suspended" }, { isAdministrator: true }),
      not_in_use: d.add({ status: "suspended" }, { isPending: true }),
      login_lock: d.add({}, { isSuspended: true, suspendedReason: "LOGIN_FAIL" }),
    };
    const { row } = await d.compare();
    for (const [note, { id }] of Object.entries(cases)) {
      expect(row(id)).toMatchObject({ notes: [note], actions: [] });
    }
  });

  it("says which addresses a plan with id@groupname accounts will refuse", async () => {
    const [absent, linked] = [d.add({}, null), d.add({ name: "김하나" })];
    const fitting = d.add({ email: "new@gaon" }, null);
    for (const user of d.works.directory.users.values()) {
      user.email = user.email.replace(/@.*/, "@gaon");
    }
    const { row } = await d.compare();
    expect(row(absent.id)).toMatchObject({ notes: ["foreign_domain"], actions: [] });
    expect(row(fitting.id)).toMatchObject({ notes: [], actions: ["create"] });
    expect(row(linked.id)).toMatchObject({ notes: ["foreign_domain"], actions: ["update"] });
    await d.apply([{ id: linked.id, actions: ["update"] }]);
    expect(linked.account.userName.firstName).toBe("하나");
    expect(linked.account.email).toMatch(/@gaon$/);
  });

  it("warns of a domain that no account has, and refuses it once domains are listed", async () => {
    d.add();
    const { id } = d.add({ email: "ada@partner.example" }, null);
    expect((await d.compare()).row(id))
      .toMatchObject({ notes: ["unused_domain"], actions: ["create"] });
    const config = await Deno.makeTempFile({ dir: d.world.redis.dir });
    await Deno.writeTextFile(config, '{"works": {"domains": ["Gaon.example"]}}');
    const { body } = await (await d.world.startApp({ ROSTER_CONFIG: config })).api(PATH);
    expect(body.items).toMatchObject([{ id, notes: ["foreign_domain"], actions: [] }]);
  });

  it("does not compare a field that the domain hides, and says so", async () => {
    d.add({ phone: "010-1111-2222" });
    for (const user of d.works.directory.users.values()) delete user.cellPhone;
    expect(await d.compare()).toMatchObject({ items: [], notCompared: ["phone"] });
  });

  it("pages from one listing, on any instance, and a first page is always fresh", async () => {
    for (let n = 0; n < 5; n++) d.add({}, null);
    const first = await d.compare("limit=2&kind=onlyInKratos");
    const next = `${PATH}?limit=2&kind=onlyInKratos&cursor=${first.nextCursor}`;
    const second = (await d.world.api(next)).body;
    expect(d.works.calls.count("GET /v1.0/users")).toBe(1);
    const other = await d.world.startApp();
    expect((await other.api(next)).body.items).toEqual(second.items);
    const last = (await other.api(next.replace(first.nextCursor, second.nextCursor))).body;
    expect(last.nextCursor).toBeNull();
    expect(new Set([first, second, last].flatMap((page) => page.items).map(({ id }) => id)).size)
      .toBe(5);
    expect((await other.api(next.replace("onlyInKratos", "same"))).body.error.code).toBe(
      "invalid_cursor",
    );

    d.works.directory.put({ email: "new@gaon.example" });
    expect((await d.world.api(PATH)).body.counts.onlyInWorks).toBe(1);
  });

  it("streams progress, rows and the summary", async () => {
    for (let n = 0; n < 150; n++) d.works.directory.put({ email: `stray${n}@gaon.example` });
    const events = await streamed();
    const listing = events.filter(({ progress }) => progress?.phase === "copy");
    expect(listing.map(({ progress }) => progress.done)).toEqual([0, 100, 151]);
    expect(events.flatMap(({ items }) => items ?? [])).toHaveLength(150);
    expect(events.at(-1)).toMatchObject({ type: "done", result: { counts: { onlyInWorks: 150 } } });
  });

  it("is an error, plain or streamed, when the listing is cut short", async () => {
    for (let n = 0; n < 150; n++) d.works.directory.put({ email: `stray${n}@gaon.example` });
    d.works.fault(({ url }) => url.searchParams.has("cursor") ? 400 : null);
    const { status, body } = await d.world.api(PATH);
    expect([status, body.error.code, body.counts]).toEqual([
      502,
      "works_listing_incomplete",
      undefined,
    ]);
    const events = await streamed();
    expect(events.map(({ type }) => type).filter((type) => type !== "progress")).toEqual(["error"]);
  });

  it("keeps to the configured tenants, and leaves other tenants' accounts out", async () => {
    const config = `${d.world.redis.dir}/limited.json`;
    Deno.writeTextFileSync(config, JSON.stringify({ works: { tenants: ["soft"] } }));
    const limited = await d.world.startApp({ ROSTER_CONFIG: config });
    const at = (slug: string) => ({ metadata: { tenant_id: d.world.tenant(slug).id } });
    const inside = d.add(at("soft-technology"), null);
    d.add(at("logistics"), null);
    d.add({ ...at("logistics"), status: "suspended" });
    await d.world.sync();
    const { body } = await limited.api(PATH);
    expect(body.counts).toEqual({ same: 0, different: 0, onlyInKratos: 1, onlyInWorks: 0 });
    expect(body.items[0].id).toBe(inside.id);
  });

  it("is for global admins, and absent without the settings", async () => {
    const { token: as } = d.world.addAdmin(d.world.tenant("gaon").id);
    const bare = await d.world.startApp(
      Object.fromEntries(Object.keys(d.works.env).map((name) => [name, undefined])),
    );
    const requests = [[PATH], ["/admin/works"], ["/v1/admin/works/apply", { json: {} }]] as const;
    for (const [path, init] of requests) {
      expect((await d.world.call(path, { ...init, as })).status).toBe(403);
      expect((await bare.call(path, init)).status).toBe(404);
    }
    expect(d.works.calls.count()).toBe(0);
  });
});
