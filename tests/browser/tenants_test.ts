import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import type { Browser, Page } from "playwright-core";
import { makeTenants } from "@/tools/people/tenants.ts";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { startWorld, type World } from "../support/world.ts";
import { rowIds, scrollToEnd, searchBox, showsTotal } from "./list.ts";
import { expectAccessible, visit } from "./visit.ts";

let browser: Browser;
let world: World;

beforeAll(async () => {
  const tenants = makeTenants();
  const wide = { id: "wide", slug: "wide", name: "Wide", parentId: tenants[0]!.id };
  const shops = Array.from(
    { length: 70 },
    (_, n) => ({ id: `shop-${n}`, slug: `shop-${n}`, name: `Shop ${n}`, parentId: "wide" }),
  );
  [browser, world] = await Promise.all([
    launchBrowser(),
    startWorld({ users: 200, tenants: [...tenants, wide, ...shops] }),
  ]);
});

afterAll(() => Promise.all([browser.close(), world.stop()]));

const row = (page: Page, slug: string) =>
  page.locator(`[data-tenant-id="${world.tenant(slug).id}"]`);

describe("the tenants page", () => {
  it("sorts, scrolls to the end and searches", async () => {
    await using page = await visit(browser, world, "/admin/tenants");
    await page.getByRole("link", { name: "Slug" }).click();
    await showsTotal(page, world.tenants.length);
    await scrollToEnd(page);
    expect((await rowIds(page, "data-tenant-id")).at(-1)).toBe("wide");
    await searchBox(page).fill("shop-69");
    await showsTotal(page, 1);
    expect(await page.locator("mark").allTextContents()).toEqual(["shop-69"]);
    await expectAccessible(page);
  });

  it("links each count to a user list with that total", async () => {
    for (const column of [".col-members", ".col-subtree"]) {
      await using page = await visit(browser, world, "/admin/tenants?search=construction");
      const link = row(page, "construction").locator(`${column} a`);
      const count = Number(await link.textContent());
      await link.click();
      await page.waitForURL(/\/admin\/users\?.*tenantSlug=construction/);
      await showsTotal(page, count);
    }
  });

  it("opens a branch of the tree on request, a page at a time", async () => {
    await using page = await visit(browser, world, "/admin/tenants?view=tree");
    const shops = page.locator("[data-tenant-id^=shop]");
    const toggle = page.getByRole("button", { name: "Sub-tenants of Wide" });
    await toggle.waitFor();
    expect(await shops.count()).toBe(0);
    await expectAccessible(page);

    // Without frames, effects run late, as when a reply beats the next paint.
    await page.evaluate("globalThis.requestAnimationFrame = () => 0; null");
    await toggle.click();
    await page.getByRole("button", { name: "Show more" }).click();
    await shops.nth(69).waitFor();
    await toggle.click();
    expect(await shops.count()).toBe(0);
  });

  it("roots a tenant admin's tree at their own tenant", async () => {
    const { id } = world.tenant("construction");
    await using page = await visit(browser, world, "/admin/tenants?view=tree", {
      as: world.addAdmin(id).token,
    });
    await row(page, "construction-works").waitFor();
    const children = world.tenants.filter(({ parentId }) => parentId === id);
    expect((await rowIds(page, "data-tenant-id")).toSorted()).toEqual(
      [id, ...children.map(({ id }) => id)].sort(),
    );
  });
});
