import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import type { Browser, Page } from "playwright-core";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { eventually } from "../support/eventually.ts";
import { type Managing, startManaging } from "../support/managing.ts";
import { expectAccessible, ready, sees, visit } from "./visit.ts";

let world: Managing;
let browser: Browser;
beforeAll(async () => {
  [world, browser] = await Promise.all([startManaging({ users: 120 }), launchBrowser()]);
});
afterAll(() => Promise.all([browser.close(), world.stop()]));

const GATEWAY_TIMEOUT = { status: 504, body: "<h1>Gateway Time-out</h1>" };

const press = (page: Page, name: string) =>
  page.getByRole("button", { name, exact: true }).last().click();
const field = (page: Page, name: string) => page.getByRole("textbox", { name, exact: true });

/** Types and submits with no render between, as a password manager may. */
const fillAndSubmit = (page: Page, selector: string, text: string) =>
  page.locator(selector).evaluate((input: HTMLInputElement, text) => {
    input.value = text;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    input.form!.requestSubmit();
  }, text);

async function pickTenant(page: Page, button: string, slug: string) {
  await press(page, button);
  await page.getByRole("listbox").getByText(world.tenant(slug).name, { exact: true }).click();
}

describe("the user form", () => {
  it("shows errors at their fields, suggests a free address, and creates the user", async () => {
    world.addUser({ email: "sora@a.example" });
    await using page = await visit(browser, world, "/admin/users/new");
    await field(page, "Name").fill("강소라");
    await field(page, "Phone").fill("call me");
    await press(page, "Create user");
    await page.locator("#field-email[aria-invalid]:focus").waitFor();
    expect(await page.locator("#field-phone-note").textContent()).toContain("format");
    await expectAccessible(page);

    await field(page, "Phone").fill("010-5555-0142");
    await field(page, "Email").fill("sora@b.example");
    await press(page, "Use sora2@b.example");
    await sees(page, "This address is available.");
    await pickTenant(page, "Choose a tenant", "logistics");
    await pickTenant(page, "Add an appointment", "construction");
    await page.getByPlaceholder("Title").fill("고문");
    await pickTenant(page, "Join a tenant", "engineering");
    await press(page, "Create user");
    await sees(page, "User created.");
    await sees(page, "고문");
    await expectAccessible(page);

    const [user] = (await world.list({ search: "sora2" })).items;
    expect(user.tenants.map(({ slug }) => slug)).toEqual([
      "logistics",
      "construction",
      "engineering",
    ]);
  });

  it("tells of another admin's edit, and saving anyway keeps it", async () => {
    const { id } = world.addUser({ email: world.email(), name: { first: "Ada", last: "Park" } });
    await using page = await visit(browser, world, `/admin/users/${id}/edit`);
    await field(page, "Given name").fill("Adeline");
    await world.edit(id, { metadata: { department: "Research" } });
    await page.keyboard.press("Enter");
    await sees(page, "Department: Research");
    await expectAccessible(page);
    await press(page, "Save anyway");
    await sees(page, "Changes saved.");
    expect(world.kratos.get(id)).toMatchObject({
      traits: { name: { first: "Adeline", last: "Park" } },
      metadata_public: { department: "Research" },
    });
  });

  it("orders the parts of a name as each language does, as does the user page", async () => {
    const { id } = world.addUser({ email: world.email(), name: { first: "Ada", last: "Park" } });
    for (const [locale, parts] of [["en", ["Ada", "Park"]], ["ko", ["Park", "Ada"]]] as const) {
      await using page = await visit(browser, world, `/admin/users/${id}`, { locale });
      expect((await page.locator(".facts dd").allTextContents()).slice(0, 2)).toEqual(parts);
      await page.goto(`${page.url()}/edit`);
      const inputs = await page.locator("[id^=field-name]:is(input)").all();
      expect(await Promise.all(inputs.map((input) => input.inputValue()))).toEqual(parts);
    }
  });

  it("says that an edit may have been saved if a proxy gave up on it", async () => {
    const { id } = world.member("soft");
    await using page = await visit(browser, world, `/admin/users/${id}/edit`);
    await page.route(`**/v1/admin/users/${id}`, (route) => route.fulfill(GATEWAY_TIMEOUT));
    await field(page, "Name").fill("윤바다");
    await press(page, "Save changes");
    await sees(page, "may have been saved");
  });

  it("saves the rest of a half-saved edit without calling it a conflict", async () => {
    const { id } = world.member("soft");
    await using page = await visit(browser, world, `/admin/users/${id}/edit`);
    await field(page, "Name").fill("윤바다");
    await pickTenant(page, "Join a tenant", "engineering");
    world.keto.fault({ write: 500 });
    await press(page, "Save changes");
    await sees(page, "Saved in part").finally(() => world.keto.fault(null));
    await press(page, "Save changes");
    await sees(page, "Changes saved.");
    const [user] = (await world.listWithoutLookUp({ search: id })).items;
    expect([user.name, user.tenants.map(({ slug }) => slug)])
      .toEqual(["윤바다", ["soft", "engineering"]]);
  });
});

describe("text that arrives together with the submit", () => {
  it("is saved by the user form", async () => {
    const { id } = world.addUser({ email: world.email(), name: "윤바" });
    await using page = await visit(browser, world, `/admin/users/${id}/edit`);
    await fillAndSubmit(page, "#field-name", "윤바다");
    await sees(page, "Changes saved.");
    expect(world.kratos.get(id).traits.name).toBe("윤바다");
  });

  it("is saved by the raw editor", async () => {
    const { id } = world.member("soft");
    await using page = await visit(browser, world, `/admin/users/${id}/raw`);
    await fillAndSubmit(page, "#raw-metadataAdmin", '{"desk": 7}');
    await sees(page, "Changes saved.");
    expect(world.kratos.get(id).metadata_admin).toEqual({ desk: 7 });
  });

  it("is saved by a dialog", async () => {
    const { id, traits: { email } } = world.member("soft");
    await using page = await visit(browser, world, `/admin/users/${id}`);
    await press(page, `Set password: ${email}`);
    await page.getByLabel("New password").fill("correct horse");
    const sent = page.waitForRequest("**/password");
    await fillAndSubmit(page, "#new-password", "correct horse battery");
    expect((await sent).postDataJSON()).toEqual({ password: "correct horse battery" });
  });
});

describe("the user page", () => {
  it("ends a session, issues a code, suspends and deletes", async () => {
    const { id, traits: { email } } = world.member("soft");
    world.kratos.sessionFor(id);
    await using page = await visit(browser, world, `/admin/users/${id}`);
    await page.locator("[data-session-id] button").click();
    await sees(page, "Not signed in anywhere.");

    await press(page, "Recovery code");
    expect(await page.locator(".recovery-code code").textContent()).toMatch(/^\d{6}$/);
    await expectAccessible(page);
    await page.keyboard.press("Escape");

    await press(page, "Change status");
    await page.getByRole("radio", { name: /Suspended/ }).check();
    await expectAccessible(page);
    await press(page, "Change status");
    await sees(page, "Status changed.");
    expect(world.kratos.get(id).state).toBe("inactive");

    await press(page, "Delete user");
    const confirm = page.getByRole("dialog").getByRole("button", { name: "Delete user" });
    expect(await confirm.isDisabled()).toBe(true);
    await page.getByLabel(/to confirm/).fill(email);
    await confirm.click();
    await sees(page, "This user has been deleted.");
    await page.locator("a:focus", { hasText: "Back to users" }).waitFor();
    expect(world.kratos.get(id)).toBeUndefined();
  });

  it("removes a factor by keyboard, sets a password, and only then unlinks the last login", async () => {
    const { id, traits: { email } } = world.kratos.put({
      traits: { email: world.email() },
      verifiable_addresses: [],
      credentials: { oidc: { identifiers: ["github:77001"] } },
    }, { totpSecret: "JBSWY3DPEHPK3PXP" });
    await using page = await visit(browser, world, `/admin/users/${id}`);
    const dialog = page.getByRole("dialog");
    await page.getByRole("button", { name: "Remove: Authenticator app" }).press("Enter");
    await dialog.getByRole("button", { name: "Remove" }).press("Enter");
    await page.locator(".card:focus", { hasText: "Sign-in methods" }).waitFor();
    await sees(page, "Not set up");

    await press(page, "Unlink: GitHub");
    await sees(page, "only way to sign in");
    expect(await dialog.getByRole("button", { name: "Unlink" }).isDisabled()).toBe(true);
    await page.keyboard.press("Escape");

    await press(page, `Set password: ${email}`);
    await page.getByLabel("New password").fill(email);
    await page.keyboard.press("Enter");
    await page.locator("#new-password[aria-invalid]:focus").waitFor();
    await expectAccessible(page);
    await press(page, "Generate");
    await press(page, "Set password");
    await sees(page, "Password, GitHub");

    await press(page, "Unlink: GitHub");
    await press(page, "Unlink");
    await press(page, `Mark verified: ${email}`);
    await press(page, "Mark verified");
    await sees(page, "Address marked verified.");
    expect(world.kratos.get(id)).toMatchObject({
      credentials: { oidc: { identifiers: [] } },
      verifiable_addresses: [{ verified: true }],
    });
  });

  it("serves the help desk while sessions hang and mail fails, and says why recovery is off", async () => {
    const { id, traits: { email } } = world.member("soft");
    world.kratos.addMessage({ recipient: email, code: "123456", status: "abandoned" });
    const sessions = Promise.withResolvers<void>();
    world.kratos.fault(({ route }) =>
      route.endsWith(":id/sessions") ? sessions.promise : route.includes("courier") ? 500 : null
    );
    world.kratos.configure({ recoveryEnabled: false });
    try {
      const as = world.addStaff("helpdesk").token;
      await using page = await visit(browser, world, `/admin/users/${id}`, { as });
      const mail = page.locator(".card", { hasText: "Recent mail" });
      await mail.getByText("could not be loaded").waitFor();
      expect(await page.locator("main").getByText(/^(Set password|Edit|Metadata)$/).count()).toBe(
        0,
      );
      world.kratos.fault(null);
      await mail.getByRole("button", { name: "Try again" }).click();
      await sees(page, "Kratos gave up");
      await press(page, "Recovery code");
      await sees(page, "selfservice.flows.recovery.enabled");
    } finally {
      sessions.resolve();
      world.kratos.fault(null);
      world.kratos.configure({ recoveryEnabled: true });
    }
  });

  it("keeps what was typed as raw data through errors and a conflict", async () => {
    const { id } = world.member("soft");
    await using page = await visit(browser, world, `/admin/users/${id}/raw`);
    const metadata = '{"big": 12345678901234567890}';
    await field(page, "Admin metadata").fill(metadata.slice(0, -1));
    await press(page, "Save changes");
    await page.locator("#raw-metadataAdmin[aria-invalid]:focus").waitFor();
    await expectAccessible(page);
    await field(page, "Admin metadata").press("End");
    await page.keyboard.type("}");
    await world.edit(id, { name: "Their Edit" });
    await press(page, "Save changes");
    await sees(page, "Their Edit");
    await press(page, "Save anyway");
    await sees(page, "Changes saved.");
    await page.getByText("Admin metadata").click();
    await sees(page, "12345678901234567890");
    await sees(page, "Their Edit");
  });

  it("offers no change to an admin who may only look, in Korean on a phone", async () => {
    const { id } = world.member("logistics", {
      appointments: [{ tenant_id: world.tenant("soft").id }],
    });
    const as = world.addAdmin(world.tenant("soft").id).token;
    const viewport = { width: 360, height: 740 };
    await using page = await visit(browser, world, `/admin/users/${id}`, {
      as,
      viewport,
      locale: "ko",
    });
    await sees(page, "보기 전용");
    expect(await page.locator("main").getByRole("button").count()).toBe(1);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
    await expectAccessible(page);
    expect((await page.goto(`/admin/users/${id}/edit`))?.status()).toBe(403);
  });

  it("tells a viewer, and a help desk that is outranked, why it offers nothing", async () => {
    const read = async (role) =>
      await (await world.call(`/admin/users/${world.admin.id}`, { as: world.addStaff(role).token }))
        .text();
    expect(await read("viewer")).toContain("Your role lets you see this user");
    expect(await read("helpdesk")).toContain("administers more than you do");
  });

  it("says that history is off without asking for it", async () => {
    await using page = await visit(browser, world, "/admin/users");
    const paths: string[] = [];
    page.on("request", (request) => paths.push(new URL(request.url()).pathname));
    await page.goto(`/admin/users/${world.member("soft").id}`);
    await sees(page, "Not signed in anywhere.");
    await sees(page, "History is turned off");
    expect(paths.filter((path) => /\/(history|sessions)$/.test(path)))
      .toEqual([expect.stringMatching(/sessions$/)]);
  });

  it("leads back to the list's query and place", async () => {
    await using page = await visit(browser, world, "/admin/users?sort=name");
    await page.evaluate("scrollTo(0, 900)");
    await page.locator("[data-user-id] a").nth(22).click();
    await page.locator(".user-page").waitFor();
    await ready(page);
    await page.locator(".back-link").click();
    await page.waitForURL(/sort=name/);
    await eventually(async () => expect(await page.evaluate(() => scrollY)).toBeGreaterThan(800));
  });
});

describe("bulk actions", () => {
  it("give a result for each user, and leave the one that failed selected", async () => {
    for (let n = 0; n < 24; n++) world.addUser({ email: `crew${n}@admin.example` });
    await world.sync();
    await using page = await visit(
      browser,
      world,
      "/admin/users?search=admin.example&status=active",
    );
    const { total } = await world.list({ search: "admin.example", status: "active" });
    await page.locator("thead input[type=checkbox]").check();
    await press(page, "Change status");
    await page.getByRole("dialog").getByRole("radio", { name: /On leave/ }).check();
    await press(page, `Apply to ${total}`);
    await sees(page, `Done ${total - 1}`);
    expect(await page.locator(".bulk-results li").first().textContent()).toContain(
      "your own account",
    );
    await expectAccessible(page);
    await press(page, "Close");
    await sees(page, "1 selected");
    await eventually(async () => expect(await page.locator("[data-user-id]").count()).toBe(1));
  });

  it("say that a change may have been saved if Kratos or Roster does not answer", async () => {
    world.addUser({ email: "one@unanswered.example" });
    await world.sync();
    await using page = await visit(browser, world, "/admin/users?search=unanswered.example");
    await page.locator("thead input[type=checkbox]").check();
    const apply = async () => {
      await press(page, "Change status");
      await page.getByRole("dialog").getByRole("radio", { name: /On leave/ }).check();
      await press(page, "Apply to 1");
      await page.locator(".bulk-results").getByText("may have been saved").waitFor();
      await press(page, "Close");
    };
    await page.route("**/bulk", (route) => route.abort(), { times: 1 });
    await apply();
    await page.route("**/bulk", (route) => route.fulfill(GATEWAY_TIMEOUT), { times: 1 });
    await apply();
    world.kratos.fault(({ method }) => method === "PATCH" ? "lose_reply" : null);
    await apply();
    world.kratos.fault(null);
  });
});
