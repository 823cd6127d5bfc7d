import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import type { Browser, Page } from "playwright-core";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { totpCode } from "@/tools/stand_ins/kratos/totp.ts";
import { ADMIN_PASSWORD, startWorld, type World } from "../support/world.ts";
import { expectAccessible, visit } from "./visit.ts";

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

    await page.getByRole("button", { name: "Sign out" }).click();
    await signIn(page, "lost@example.com", password);
    await heading(page, "You do not have access");
    await page.getByRole("button", { name: "Sign out" }).click();
    await heading(page, "Sign in to Roster");
  });
});
