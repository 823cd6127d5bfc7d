import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { explainStatus } from "@/lib/i18n/errors.ts";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { startWorld } from "../support/world.ts";
import { expectAccessible, visit } from "./visit.ts";

describe("the access page", () => {
  it("gives a role on a tenant, finds it and takes it away", async () => {
    await using browser = await launchBrowser();
    await using world = await startWorld({ sync: false });
    const { id } = world.addUser({ email: "hana@x.example", name: "이하나" });
    await world.sync();
    const tenant = world.tenant("logistics");

    await using page = await visit(browser, world, "/admin/access");
    const dialog = page.locator("dialog[open]");
    await page.getByRole("button", { name: "Give a role" }).click();
    await dialog.getByLabel("User", { exact: true }).fill("ㅇㅎㄴ");
    await dialog.getByRole("button", { name: "이하나" }).waitFor();
    await page.keyboard.press("Enter");
    await dialog.locator(":focus", { hasText: "Change" }).press("Enter");
    await dialog.locator("#grant-user:focus").fill("hana@");
    await dialog.getByRole("button", { name: "이하나" }).waitFor();
    await page.keyboard.press("ArrowDown");
    await dialog.locator(":focus", { hasText: "이하나" }).press("Enter");
    await dialog.getByRole("radio", { name: "Help desk" }).check();
    await dialog.getByRole("button", { name: "Choose a tenant" }).click();
    await dialog.getByRole("combobox").fill(tenant.id);
    await dialog.getByRole("option").nth(1).waitFor({ state: "detached" });
    await dialog.getByRole("option", { name: tenant.name }).click();
    await dialog.getByRole("button", { name: "Give a role" }).click();
    await dialog.waitFor({ state: "hidden" });
    expect(await world.services.access.grants(id)).toEqual([{
      role: "helpdesk",
      tenantId: tenant.id,
      group: null,
    }]);
    await expectAccessible(page);

    await page.getByRole("searchbox").fill("help desk");
    await page.getByText("1 of 2").waitFor();
    await page.getByRole("button", { name: "Remove Help desk from 이하나" }).click();
    await dialog.getByRole("button", { name: "Remove" }).click();
    await page.getByText("Nothing matches").waitFor();
    await page.locator("[role=status]:focus").waitFor();
    expect(await world.services.access.grants(id)).toEqual([]);
  });

  it("does not say that a change may be saved when only the list failed to load", async () => {
    await using browser = await launchBrowser();
    await using world = await startWorld({ sync: false });
    world.addAdmin(world.tenant("logistics").id);
    await using page = await visit(browser, world, "/admin/access");
    await page.route(
      "**/v1/admin/grants*",
      (route) => route.request().method() === "GET" ? route.abort() : route.continue(),
    );
    await page.getByRole("button", { name: /^Remove .*@admin.example/ }).click();
    await page.locator("dialog[open]").getByRole("button", { name: "Remove" }).click();
    await page.getByText(explainStatus("en", 0).join(". ")).waitFor();
    expect(await page.getByText("may have been saved").count()).toBe(0);
  });
});
