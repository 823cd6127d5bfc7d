import { expect } from "@std/expect";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import type { Browser, Page } from "playwright-core";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { totpCode } from "@/tools/stand_ins/kratos/totp.ts";
import { ADMIN_PASSWORD, startWorld, type World } from "../support/world.ts";
import { expectAccessible, sees, visit } from "./visit.ts";

const password = "a long enough password";

let browser: Browser;
let world: World;

beforeAll(async () => {
  [browser, world] = await Promise.all([launchBrowser(), startWorld({ users: 5 })]);
});

afterAll(() => Promise.all([browser.close(), world.stop()]));

async function signIn(page: Page, email: string, secret: string) {
  await page.getByLabel("Email or login ID").fill(email);
  await page.getByLabel("Password").fill(secret);
  await page.getByRole("button", { name: "Sign in" }).click();
}

const heading = (page: Page, name: string) =>
  page.getByRole("heading", { name, exact: true }).waitFor();

it("keeps a refusal's text beside its icon on a phone", async () => {
  const viewport = { width: 360, height: 740 };
  await using page = await visit(browser, world, "/sign-in", { as: null, viewport });
  await signIn(page, world.admin.email, "not the password");
  const icon = (await page.locator(".notice > .icon").boundingBox())!;
  const text = (await page.locator(".notice-text").boundingBox())!;
  expect(text.x).toBeGreaterThan(icon.x + icon.width);
});

describe("signing in to a Kratos that is configured differently", () => {
  let otherApp: Deno.HttpServer<Deno.NetAddr>;
  let otherUrl: string;
  beforeAll(() => {
    const options = { hostname: "127.0.0.1", port: 0, onListen() {} };
    otherApp = Deno.serve(options, () => new Response("Another app"));
    otherUrl = `http://127.0.0.1:${otherApp.addr.port}`;
  });
  afterEach(() => {
    world.connect(world.url);
    world.kratos.configure({
      loginStyle: "unified",
      recoveryEnabled: true,
      allowedReturnUrls: undefined,
    });
  });
  afterAll(() => otherApp.shutdown());

  it("takes the identifier first, and lets the user change it", async () => {
    world.kratos.configure({ loginStyle: "identifier_first" });
    world.kratos.put({ traits: { email: "first@example.com" } }, { password });
    await using page = await visit(browser, world, "/admin/mirror", { as: null });
    const enter = async (label: string, text: string) => {
      await page.getByLabel(label).fill(text);
      await page.keyboard.press("Enter");
    };
    await enter("Email or login ID", "first@example.com");
    await sees(page, "first@example.com");
    await page.getByRole("link", { name: "Use another account" }).click();
    await enter("Email or login ID", world.admin.email);
    await enter("Password", ADMIN_PASSWORD);
    await heading(page, "Mirror");
  });

  for (const isAllowed of [true, false]) {
    it(`signs out to a login page on another origin, ${isAllowed ? "with" : "without"} Roster as a return URL`, async () => {
      const allowedReturnUrls = isAllowed ? [world.url] : [];
      world.kratos.configure({ loginUrl: `${otherUrl}/login`, allowedReturnUrls });
      const as = world.kratos.sessionFor(world.admin.id);
      await using page = await visit(browser, world, "/sign-out", { as });
      await page.getByRole("button", { name: "Sign out" }).click();
      await sees(page, "Another app");
      expect((await world.api("/v1/me", { as })).status).toBe(401);
    });
  }

  it("passes on Hydra's challenge, after a restart too, and follows it to the client", async () => {
    world.kratos.configure({ oauth2RedirectUrl: `${otherUrl}/callback` });
    await using page = await visit(browser, world, "/sign-in?login_challenge=a%2Bb%3D");
    await page.goto(`/sign-in?flow=${crypto.randomUUID()}`);
    const flowUrl = `${world.kratos.publicUrl}/self-service/login/flows`;
    const flow = await page.request.get(flowUrl + new URL(page.url()).search.replace("flow", "id"));
    expect((await flow.json()).oauth2_login_challenge).toBe("a+b=");
    await signIn(page, world.admin.email, ADMIN_PASSWORD);
    await page.waitForURL(`${otherUrl}/callback`);
  });

  it("names the setting when a recovery code cannot work", async () => {
    world.kratos.configure({ recoveryEnabled: false });
    const setting = "selfservice.flows.recovery.enabled";
    const path = `/v1/admin/users/${world.addUser({ email: "code@example.com" }).id}/recovery`;
    expect(await world.api(path, { json: { method: "code" } })).toMatchObject({
      status: 409,
      body: { error: { code: "recovery_disabled", setting } },
    });
    expect((await world.api(path, { json: { method: "link" } })).status).toBe(201);
    const form = await world.call(`/recovery?flow=${crypto.randomUUID()}`);
    expect(await form.text()).toContain(setting);
  });
});

describe("signing in", () => {
  it("takes a password, returns to the wanted page, and ends with sign-out", async () => {
    await using page = await visit(browser, world, "/admin/users?search=a%2Bb", { as: null });
    await signIn(page, world.admin.email, "wrong");
    await page.getByText("The ID or password is not correct.").waitFor();
    await expectAccessible(page);
    await signIn(page, world.admin.email, ADMIN_PASSWORD);
    await page.waitForURL(`${world.url}/admin/users?search=a%2Bb`);

    const session = (await page.context().cookies()).find(({ name }) =>
      name === "ory_kratos_session"
    )!;
    await page.getByRole("button", { name: "Account menu" }).click();
    await page.getByRole("button", { name: "Sign out" }).click();
    await heading(page, "Sign in to Roster");
    expect((await world.api("/v1/admin/users", { as: session.value })).status).toBe(401);
  });

  it("asks for a second factor before any admin page, without JavaScript too", async () => {
    const totpSecret = "JBSWY3DPEHPK3PXP";
    world.keto.grantGlobal(
      world.kratos.put({ traits: { email: "two@example.com" } }, { password, totpSecret }).id,
    );
    await using page = await visit(browser, world, "/admin/users", {
      as: null,
      javaScriptEnabled: false,
    });
    await signIn(page, "two@example.com", password);
    await heading(page, "Two-step verification");
    await page.goto("/admin/mirror");
    await page.getByLabel("Authentication code").fill(totpCode(totpSecret));
    await page.keyboard.press("Enter");
    await heading(page, "Mirror");
  });

  it("restarts an expired flow and still returns to the wanted page", async () => {
    await using page = await visit(browser, world, "/admin/mirror", { as: null });
    await page.goto(`/sign-in?flow=${crypto.randomUUID()}`);
    await signIn(page, world.admin.email, ADMIN_PASSWORD);
    await heading(page, "Mirror");
  });

  it("explains a disabled account", async () => {
    world.kratos.put({ traits: { email: "off@example.com" }, state: "inactive" }, { password });
    await using page = await visit(browser, world, "/sign-in", { as: null });
    await signIn(page, "off@example.com", password);
    await page.getByText("This account was disabled.").waitFor();
    await page.getByRole("link", { name: "Start again" }).click();
    await heading(page, "Sign in to Roster");
  });

  it("turns an admin's recovery code into a new password, with no grant needed", async () => {
    const { id } = world.addUser({ email: "lost@example.com" });
    const issued = await fetch(`${world.kratos.adminUrl}/admin/recovery/code`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ identity_id: id }),
    }).then((reply) => reply.json());
    await using page = await visit(browser, world, issued.recovery_link, { as: null });
    await page.getByLabel("Recovery code").fill(issued.recovery_code);
    await page.keyboard.press("Enter");
    await page.getByLabel("Password").fill(password);
    await page.keyboard.press("Enter");
    await page.getByText("Your changes are saved.").waitFor();
    await expectAccessible(page);
    const toUsers = page.getByRole("link", { name: "Go to users" });
    expect(await toUsers.count()).toBe(0);
    await using admin = await visit(browser, world, "/settings");
    await admin.getByRole("link", { name: "Go to users" }).waitFor();

    await page.getByRole("button", { name: "Sign out" }).click();
    await signIn(page, "lost@example.com", password);
    await heading(page, "You do not have access");
    await page.getByRole("button", { name: "Sign out" }).click();
    await heading(page, "Sign in to Roster");
  });
});
