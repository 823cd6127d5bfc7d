import { expect } from "@std/expect";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import type { Browser, Page } from "playwright-core";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { eventually } from "../support/eventually.ts";
import { startWorld, type World } from "../support/world.ts";
import { names, searchBox, settle, showsTotal, state } from "./list.ts";
import { expectAccessible, visit } from "./visit.ts";

let browser: Browser;
let world: World;

beforeAll(async () => {
  [browser, world] = await Promise.all([launchBrowser(), startWorld({ users: 30 })]);
});

afterEach(async () => {
  world.kratos.fault(null);
  await world.sync();
});

afterAll(() => Promise.all([browser.close(), world.stop()]));

const banner = (page: Page) => page.locator("[data-mirror-status]");
const makeStale = () => world.services.mirror.control.doubt("missed_write");

/** Coming back to a tab polls at once, which saves waiting for the timer. */
function setHidden(page: Page, value: boolean) {
  return page.evaluate((value) => {
    Object.defineProperty(document, "hidden", { value, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
  }, value);
}

describe("the mirror's banner", () => {
  it("appears with a list reply, shows a sync's progress, and leaves with the list repaired", async () => {
    await using page = await visit(browser, world, "/admin/users");
    expect(await banner(page).count()).toBe(0);
    world.addUser({ email: "missed@example.com", name: "Missed Write" });
    await makeStale();
    await searchBox(page).fill("missed");
    await state(page, "no-match").waitFor();
    expect(await banner(page).textContent()).toMatch(
      /A recent change may be missing\. Last synced \d+ \w+ ago/,
    );

    const scan = Promise.withResolvers<void>();
    world.kratos.fault(({ port }) => port === "admin" ? scan.promise : undefined);
    await page.getByRole("button", { name: "Sync now" }).click();
    await banner(page).getByRole("progressbar").waitFor();
    scan.resolve();
    await banner(page).waitFor({ state: "detached" });
    await showsTotal(page, 1);
    expect(await names(page)).toEqual(["Missed Write"]);
  });

  it("polls only while the tab is visible, and gives a tenant admin no sync button", async () => {
    const { token } = world.addAdmin(world.tenant("gaon").id);
    await using page = await visit(browser, world, "/admin/tenants", { as: token });
    let polls = 0;
    page.on("request", (request) => polls += Number(request.url().endsWith("/v1/admin/mirror")));
    await makeStale();
    await setHidden(page, true);
    await settle(page);
    expect(polls).toBe(0);

    await setHidden(page, false);
    expect(await banner(page).getAttribute("data-mirror-status")).toBe("stale");
    expect(await banner(page).getByRole("button").count()).toBe(0);
    await expectAccessible(page);
  });

  it("stands over an error with a retry, not an empty list, when Redis and Kratos are down", async () => {
    const app = await world.startApp({ REDIS_TIMEOUT_MS: "500" });
    await world.redis.kill();
    world.kratos.fault({ admin: 500 });
    try {
      await using page = await visit(browser, { ...world, url: app.url }, "/admin/users");
      expect(await banner(page).getAttribute("data-mirror-status")).toBe("unavailable");
      await expectAccessible(page);
      await searchBox(page).fill("홍길동");
      await page.locator("table[aria-busy=false] + [data-list-state=error]").waitFor();

      world.kratos.fault(null);
      await page.getByRole("link", { name: "Try again" }).click();
      await page.getByRole("link", { name: "홍길동" }).waitFor();
    } finally {
      await world.redis.restart();
      await eventually(() => world.raw.ping().then(world.sync));
    }
  });
});

describe("the mirror's page", () => {
  it("shows both counts, and a new sync with its drift without a reload", async () => {
    const before = world.kratos.identities().length;
    world.addUser({ email: "drift@example.com" });
    await using page = await visit(browser, world, "/admin/mirror");
    await page.getByText("The counts differ by 1").waitFor();
    expect((await page.locator(".stat-value").allTextContents()).slice(2)).toEqual([
      `${before}`,
      `${before + 1}`,
    ]);

    await page.getByRole("button", { name: "Sync now" }).click();
    await page.getByText("The counts agree").waitFor();
    // The counts can agree before the sync has finished and left its record.
    await eventually(async () => {
      const newest = await page.locator("tbody tr").first().locator("td").allTextContents();
      expect(newest.slice(3)).toEqual([`${before + 1}`, "1", "0", "0"]);
    });
    expect(await page.locator("rect.sync-created").first().getAttribute("height")).toBe("100");
    await expectAccessible(page);
  });

  it("reports a sync that fails", async () => {
    await using page = await visit(browser, world, "/admin/mirror");
    world.kratos.fault({ admin: 403 });
    await page.getByRole("button", { name: "Sync now" }).click();
    await page.locator("[data-mirror-status=failed]", { hasText: "403" }).waitFor();
    await page.locator("tbody tr:first-child", { hasText: "Failed" }).waitFor();
    await expectAccessible(page);
  });
});
