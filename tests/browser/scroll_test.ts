import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import type { Browser, Page } from "playwright-core";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { eventually } from "../support/eventually.ts";
import { startWorld, type World } from "../support/world.ts";
import {
  recordRequests,
  rowIds,
  scrollToEnd,
  searchBox,
  settle,
  showsTotal,
  state,
} from "./list.ts";
import { expectAccessible, ready, visit } from "./visit.ts";

const SIZES = { a: 170, b: 100, many: 10_000 };

let browser: Browser;
let world: World;

beforeAll(async () => {
  const tenants = Object.keys(SIZES).map((id) => ({
    id,
    slug: id,
    name: `Tenant ${id}`,
    parentId: null,
  }));
  [browser, world] = await Promise.all([launchBrowser(), startWorld({ tenants, sync: false })]);
  for (const [tenant_id, size] of Object.entries(SIZES)) {
    for (let n = 0; n < size; n++) {
      world.addUser({ email: `${tenant_id}${n}@x.example` }, { metadata_public: { tenant_id } });
    }
  }
  await world.sync();
});

afterAll(() => Promise.all([browser.close(), world.stop()]));

const idsOf = async (tenantSlug: string) =>
  (await world.listAll({ tenantSlug })).map(({ id }) => id);

function rowInView(page: Page) {
  return page.evaluate(() => document.elementFromPoint(700, 500)?.closest("tr")?.dataset.userId);
}

describe("scrolling the user list", () => {
  it("fills a very tall window with each tenant's users once, then stops asking", async () => {
    const viewport = { width: 1400, height: 10_000 };
    await using page = await visit(browser, world, "/admin/users?tenantSlug=a&limit=50", {
      viewport,
    });
    await state(page, "end").waitFor();
    expect(await rowIds(page)).toEqual(await idsOf("a"));

    const requests = recordRequests(page);
    await page.getByRole("button", { name: "Tenant a" }).click();
    await page.getByRole("option", { name: "Tenant b" }).click();
    await showsTotal(page, SIZES.b);
    await scrollToEnd(page);
    await settle(page);
    expect(await rowIds(page)).toEqual(await idsOf("b"));
    expect(requests.map((url) => url.searchParams.has("cursor"))).toEqual([false, true]);
  });

  it("keeps the DOM small after 10,000 rows, and comes back to the same row", async () => {
    await using page = await visit(browser, world, "/admin/users?tenantSlug=many&limit=200");
    await searchBox(page).fill("many");
    await showsTotal(page, SIZES.many);
    await scrollToEnd(page);
    const all = await idsOf("many");
    const shown = await rowIds(page);
    expect(shown).toEqual(all.slice(-shown.length));
    expect(await page.locator("[data-user-id]").last().getAttribute("aria-rowindex")).toBe("10001");
    expect(await page.locator("*").count()).toBeLessThan(1500);

    await page.evaluate(() => scrollTo(0, 400_000));
    const row = await eventually(async () => {
      const id = await rowInView(page);
      expect(all.indexOf(id)).toBeGreaterThan(7000);
      return id;
    });
    await page.mouse.click(700, 500);
    await page.waitForURL(`**/admin/users/${row}`);
    const requests = recordRequests(page);
    await page.goBack();
    await eventually(async () => expect(await rowInView(page)).toBe(row));
    expect(await searchBox(page).inputValue()).toBe("many");
    expect(requests.length).toBeLessThanOrEqual(2);

    await page.evaluate(() => scrollBy(0, -3000 * 54));
    await eventually(async () =>
      expect(all.indexOf(await rowInView(page))).toBe(all.indexOf(row) - 3000)
    );
  });

  it("starts at the top on a new query, and on a new visit", async () => {
    await using page = await visit(browser, world, "/admin/users?tenantSlug=a");
    await scrollToEnd(page);
    await searchBox(page).fill("a1");
    await showsTotal(page, 81);
    expect(await page.evaluate(() => scrollY)).toBe(0);

    await scrollToEnd(page);
    const url = page.url();
    await page.goto("/admin/mirror");
    await page.goto(url);
    await ready(page);
    await settle(page);
    expect(await page.evaluate(() => scrollY)).toBe(0);
  });

  it("returns to its query and place by another page's back link", async () => {
    await using page = await visit(browser, world, "/admin/users?tenantSlug=a");
    await scrollToEnd(page);
    const row = await rowInView(page);
    await page.goto("/admin/mirror");
    await ready(page);
    const link = '<a href="/admin/users" data-back>Back</a>';
    await page.locator("main").evaluate(
      (main, link) => main.insertAdjacentHTML("afterbegin", link),
      link,
    );
    await page.getByRole("link", { name: "Back" }).click();
    await page.waitForURL("**/admin/users?tenantSlug=a");
    await eventually(async () => expect(await rowInView(page)).toBe(row));
  });

  it("keeps its rows through an outage mid-scroll, and goes on after a retry", async () => {
    await using page = await visit(browser, world, "/admin/users?tenantSlug=a");
    await page.route(/cursor=/, (route) => route.abort(), { times: 1 });
    await page.mouse.wheel(0, 3000);
    await page.getByRole("heading", { name: "Roster cannot be reached" }).waitFor();
    expect((await rowIds(page)).length).toBeGreaterThan(10);
    await page.getByRole("link", { name: "Try again" }).click();
    await scrollToEnd(page);
    expect((await rowIds(page)).at(-1)).toBe((await idsOf("a")).at(-1));
  });

  it("drops its rows when the grant is revoked mid-scroll", async () => {
    const admin = world.addAdmin("a");
    await using page = await visit(browser, world, "/admin/users", { as: admin.token });
    await showsTotal(page, SIZES.a);
    world.keto.revokeTenant(admin.id, "a");
    await page.mouse.wheel(0, 3000);
    await page.getByRole("heading", { name: "You do not have access" }).waitFor();
    expect(await rowIds(page)).toEqual([]);
    expect(await page.locator(".total").textContent()).toBe("");
    await expectAccessible(page);
  });

  it("offers sign-in, leading back to the query, when the session ends mid-scroll", async () => {
    await using page = await visit(browser, world, "/admin/users?tenantSlug=a");
    await page.context().clearCookies();
    await page.mouse.wheel(0, 3000);
    const href = await page.getByRole("link", { name: "Sign in" }).getAttribute("href");
    expect(href).toBe(`/sign-in?return_to=${encodeURIComponent("/admin/users?tenantSlug=a")}`);
    expect(await rowIds(page)).toEqual([]);
  });
});
