import { Buffer } from "node:buffer";
import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import type { Browser, Page } from "playwright-core";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { startWorld, type World } from "../support/world.ts";
import { expectAccessible, visit } from "./visit.ts";

let browser: Browser;
let world: World;

beforeAll(async () => void ([browser, world] = await Promise.all([launchBrowser(), startWorld()])));
afterAll(() => Promise.all([browser.close(), world.stop()]));

async function compare(page: Page, text: string) {
  const file = { name: "users.csv", mimeType: "text/csv", buffer: Buffer.from(text) };
  await page.getByLabel("users table", { exact: true }).setInputFiles(file);
  await page.getByRole("button", { name: "Compare", exact: true }).click();
}

describe("the legacy drift page", () => {
  it("compares an uploaded dump, shows its text as text, and downloads the report", async () => {
    await using page = await visit(browser, world, "/admin/drift");
    await compare(
      page,
      `id,email,name\n1,${world.admin.email},Old Name\n2,g@x.example,<b>유령</b>`,
    );
    await page.getByText("1–2 of 2").waitFor();
    expect(await page.locator('[data-kind="different"]').innerText()).toContain("Old Name");
    expect(await page.locator('[data-kind="onlyInLegacy"]').innerText()).toContain("<b>유령</b>");
    await page.getByText("Not compared, because one side lacks them: Status").waitFor();
    await expectAccessible(page);

    const saving = page.waitForEvent("download");
    await page.getByRole("button", { name: "Download CSV" }).click();
    expect(await Deno.readTextFile(await (await saving).path())).toContain(
      "name,Root Admin,Old Name",
    );
  });

  it("names what is wrong with a file, and says when there is no drift", async () => {
    await using page = await visit(browser, world, "/admin/drift");
    await compare(page, "a,b\n1,2");
    await page.getByText("users.csv: none of the first").waitFor();
    await expectAccessible(page);
    await compare(page, `email\n${world.admin.email}`);
    await page.getByText("No drift").waitFor();
  });

  it("is not in the navigation without a legacy database, whose last entry is in view on a phone", async () => {
    const viewport = { width: 360, height: 740 };
    await using page = await visit(browser, world, "/admin/mirror", { viewport });
    expect(await page.getByRole("link", { name: "Legacy drift" }).count()).toBe(0);
    const { x, width } = await page.locator("nav [aria-current=page]").boundingBox();
    expect(x).toBeGreaterThan(0);
    expect(x + width).toBeLessThanOrEqual(viewport.width);
  });
});
