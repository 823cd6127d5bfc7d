import { gzipSync } from "node:zlib";
import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import type { Browser, Page } from "playwright-core";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { openPage } from "../support/browser.ts";
import { eventually } from "../support/eventually.ts";
import { startWorld, type World } from "../support/world.ts";
import {
  names,
  recordRequests,
  rowIds,
  scrollToEnd,
  searchBox,
  settle,
  showsTotal,
  state,
} from "./list.ts";
import { expectAccessible, visit } from "./visit.ts";

const USERS = "/admin/users";
/** Fresh's runtime takes about 10 KB of this, which only a run on Fresh itself counts. */
const SCRIPT_BUDGET = 40 * 1024;

let browser: Browser;
let world: World;

beforeAll(async () => {
  [browser, world] = await Promise.all([launchBrowser(), startWorld({ users: 200, sync: false })]);
  world.addUser({ email: "minjun+hr@example.com", name: "Plus" });
  world.addUser({ email: "minjunhr@example.com", name: "<b>Plain</b>" });
  world.addUser({ email: "a@example.com", name: "김서연" });
  world.addUser({
    email: "b@example.com",
    name: "Zoë Quill",
    login_id: ["one", "two", "zq77"],
    phone: "+821055550142",
  });
  await world.sync();
});

afterAll(() => Promise.all([browser.close(), world.stop()]));

const ids = (items: { id: string }[]) => items.map(({ id }) => id);

/** Waits until the page's first rows and total are the API's for this query. */
async function shows(page: Page, params: Record<string, string>) {
  const { items, total } = await world.list({ ...params, limit: "15" });
  await showsTotal(page, total);
  await eventually(async () => expect((await rowIds(page)).slice(0, 15)).toEqual(ids(items)));
}

describe("typing in the user list", () => {
  it("follows a Korean composition without disturbing it, and Enter opens nothing", async () => {
    await using page = await visit(browser, world, USERS);
    const ime = await page.context().newCDPSession(page);
    await page.keyboard.press("/");
    const compositions = await searchBox(page).evaluateHandle((box) => {
      const started: string[] = [];
      box.addEventListener("compositionstart", () => started.push("start"));
      return started;
    });

    let committed = "";
    for (const steps of [["ㅎ", "호", "홍"], ["ㄱ", "기", "길"], ["ㄷ", "도", "동"]]) {
      for (const text of steps) {
        await ime.send("Input.imeSetComposition", { text, selectionStart: 1, selectionEnd: 1 });
        await shows(page, { search: committed + text });
        expect(await searchBox(page).inputValue()).toBe(committed + text);
      }
      if (steps[2] === "동") await page.keyboard.press("Enter");
      else await ime.send("Input.insertText", { text: steps[2]! });
      committed += steps[2];
    }

    await settle(page);
    expect(await compositions.jsonValue()).toHaveLength(3);
    expect(await searchBox(page).inputValue()).toBe("홍길동");
    expect(decodeURIComponent(page.url())).toBe(`${world.url}${USERS}?search=홍길동`);
    expect(await page.locator(".row-link mark").first().textContent()).toBe("홍길동");
  });

  it("aborts an outdated request, and ignores its answer if that comes anyway", async () => {
    await using page = await visit(browser, world, USERS);
    const late = await page.evaluateHandle(() => {
      const real = fetch;
      const late = { release() {}, signal: null as AbortSignal | null | undefined };
      globalThis.fetch = async (url, init) => {
        if (!decodeURIComponent(String(url)).endsWith("search=김")) return real(url, init);
        const reply = await real(url);
        late.signal = init?.signal;
        await new Promise<void>((resolve) => late.release = resolve);
        return reply;
      };
      return late;
    });
    await searchBox(page).fill("김");
    await page.waitForFunction((late) => late.signal, late);
    await page.locator("table[aria-busy=true]").waitFor();
    await searchBox(page).fill("김서");
    await shows(page, { search: "김서" });

    expect(await late.evaluate((late) => (late.release(), late.signal?.aborted))).toBe(true);
    await settle(page);
    expect(await rowIds(page)).toEqual(ids((await world.list({ search: "김서" })).items));
  });

  it("keeps a plus sign through a reload", async () => {
    await using page = await visit(browser, world, USERS);
    await searchBox(page).fill("minjun+hr");
    await showsTotal(page, 1);
    await page.reload();
    expect(await searchBox(page).inputValue()).toBe("minjun+hr");
    expect(await names(page)).toEqual(["Plus"]);
  });

  it("searches for what was typed before the scripts arrived", async () => {
    await using page = await visit(browser, world, "/admin/mirror");
    const typed = Promise.withResolvers<void>();
    await page.route("**/*.js", (route) => typed.promise.then(() => route.continue()));
    await page.goto(USERS, { waitUntil: "commit" });
    await searchBox(page).fill("minjunhr");
    typed.resolve();
    await showsTotal(page, 1);
    expect(await names(page)).toEqual(["<b>Plain</b>"]);
  });

  it("shows why a row matched: accents, a further login ID, a phone", async () => {
    await using page = await visit(browser, world, USERS);
    await searchBox(page).fill("zoe zq7 010-5555");
    await showsTotal(page, 1);
    expect(await page.locator("mark").allTextContents()).toEqual(["Zoë", "zq7", "10 5555"]);
  });

  it("says when nothing matches, and clears the filters on request", async () => {
    await using page = await visit(browser, world, `${USERS}?status=active`);
    await searchBox(page).fill("nobody-at-all");
    await state(page, "no-match").waitFor();
    await expectAccessible(page);
    await page.getByRole("link", { name: "Clear filters" }).press("Enter");
    await shows(page, {});
    expect(await page.locator("[type=search]:focus").count()).toBe(1);
    expect(await searchBox(page).inputValue()).toBe("");
  });

  it("shows, pages and exports the suggestion's rows, and keeps what was typed", async () => {
    await using page = await visit(browser, world, `${USERS}?search=ghdrlfehd`);
    const notice = page.locator(".suggestion");
    const exported = () => page.getByRole("link", { name: "Export" }).getAttribute("href");
    const html = await (await world.call(`${USERS}?search=ghdrlfehd`)).text();
    expect(html).toContain("Showing results for “홍길동” instead.");
    expect(html).toContain(`export?search=${encodeURIComponent("홍길동")}`);
    await shows(page, { search: "홍길동" });

    await searchBox(page).fill("exampel");
    await shows(page, { search: "example" });
    await scrollToEnd(page);
    expect(await notice.textContent()).toContain("“example”");
    expect(await exported()).toMatch(/\?search=example$/);
    expect(await searchBox(page).inputValue()).toBe("exampel");

    await searchBox(page).fill("zq77");
    await showsTotal(page, 1);
    expect(await notice.textContent()).toBe("");
  });

  it("says that Kratos matched an identifier, or could not be asked", async () => {
    await using page = await visit(browser, world, USERS);
    const [nobody, anyone] = [
      await world.list({ search: "qqq zzz" }),
      await world.list({ limit: "1" }),
    ];
    const answer = (search, json) =>
      page.route(`**/v1/admin/users?search=${search}`, (route) => route.fulfill({ json }));
    await answer("subject", { ...anyone, matchedId: anyone.items[0].id });
    await answer("limited", { ...nobody, lookUpSkipped: true });
    await searchBox(page).fill("subject");
    await page.getByText("This user signs in with that identifier.", { exact: true }).waitFor();
    await searchBox(page).fill("limited");
    await page.getByText(/^\s*Kratos could not be asked/).waitFor();
  });

  it("calls an estimated total an estimate", async () => {
    await using page = await visit(browser, world, USERS);
    const json = {
      ...await world.list({ search: "a" }),
      total: 7000,
      identityTotal: 90_000,
      totalExact: false,
    };
    await page.route("**/v1/admin/users?*", (route) => route.fulfill({ json }));
    await searchBox(page).fill("a");
    await page.getByText("About 7,000 of 90,000").waitFor();
  });
});

describe("sorting and filtering the user list", () => {
  it("keeps each change in the URL, so that back undoes it", async () => {
    await using page = await visit(browser, world, USERS);
    const requests = recordRequests(page);
    await page.getByRole("link", { name: "Name", exact: true }).click();
    await page.getByRole("link", { name: "Name", exact: true }).click();
    await page.getByRole("link", { name: "Active", exact: true }).click();
    await searchBox(page).fill("이");
    await shows(page, { sort: "name", direction: "desc", status: "active", search: "이" });
    expect(await page.locator("[aria-sort=descending]").textContent()).toBe("Name");
    expect(requests.filter((url) => url.searchParams.has("cursor"))).toEqual([]);

    await page.goBack();
    await shows(page, { sort: "name", direction: "desc" });
    expect(await searchBox(page).inputValue()).toBe("");
  });

  it("loads tenants only when asked, and picks one by keyboard", async () => {
    await using page = await visit(browser, world, USERS);
    const fetched = () =>
      page.evaluate(() => performance.getEntriesByType("resource").map(({ name }) => name).join());
    expect(await fetched()).not.toContain("/v1/admin/tenants");

    await page.getByRole("button", { name: "All tenants" }).click();
    await page.getByRole("option").first().waitFor();
    await expectAccessible(page);
    const { name, slug } = world.tenant("logistics");
    await page.keyboard.insertText(name);
    await page.locator("[role=option][aria-selected=true] mark", { hasText: name }).waitFor();
    await page.keyboard.press("Enter");
    await shows(page, { tenantSlug: slug });
    await page.getByRole("link", { name: "Include sub-tenants" }).click();
    await shows(page, { tenantSlug: slug, includeDescendants: "true" });

    await page.reload();
    await page.getByRole("button", { name }).waitFor();
    await page.getByRole("link", { name: "Clear the tenant filter" }).press("Enter");
    await shows(page, {});
    expect(await page.locator(":focus").innerText()).toBe("All tenants");
  });

  it("selects rows, ranges and all that are loaded, until the query changes", async () => {
    await using page = await visit(browser, world, USERS);
    const boxes = page.locator("tbody [type=checkbox]");
    const ticked = page.locator("tbody :checked");
    await boxes.nth(1).click();
    await boxes.nth(4).click({ modifiers: ["Shift"] });
    expect(await ticked.count()).toBe(4);
    await expectAccessible(page);
    await page.getByLabel("Select all loaded users").click();
    expect(await ticked.count()).toBe(await boxes.count());
    await page.getByRole("link", { name: "Active", exact: true }).click();
    await eventually(async () => expect(await ticked.count()).toBe(0));
  });

  it("moves from the search box through the rows by arrow keys", async () => {
    await using page = await visit(browser, world, USERS);
    const second = (await rowIds(page))[1];
    for (const key of ["/", "ArrowDown", "ArrowDown", "ArrowDown", "ArrowUp", "Enter"]) {
      await page.keyboard.press(key);
    }
    await page.waitForURL(`**${USERS}/${second}`);
  });

  it("searches, filters, sorts, pages and changes language without JavaScript", async () => {
    await using page = await visit(browser, world, USERS, { javaScriptEnabled: false });
    await page.getByRole("link", { name: "Active", exact: true }).click();
    await page.getByRole("link", { name: "Email", exact: true }).click();
    await searchBox(page).fill("gaon");
    await page.getByRole("button", { name: "Search" }).click();
    await page.waitForURL(/search=gaon/);
    await page.getByRole("link", { name: "Next page" }).click();
    await page.waitForURL(/cursor=/);
    const secondPage = ids(await world.listAll({ status: "active", sort: "email", search: "gaon" }))
      .slice(50, 100);
    expect(await rowIds(page)).toEqual(secondPage);

    await page.getByRole("button", { name: "Account menu" }).click();
    await page.getByRole("link", { name: "한국어" }).click();
    await page.getByRole("heading", { name: "사용자" }).waitFor();
    expect(await rowIds(page)).toEqual(secondPage);
  });
});

describe("the filter bar", () => {
  const link = (page: Page, name: string | RegExp) => page.getByRole("link", { name }).first();

  it("filters in one click, counts after the rows, and reaches the export", async () => {
    const { facets } = await world.list({ facets: "true" });
    await using page = await visit(browser, world, USERS);
    await link(page, `No second factor ${facets.secondFactor.false}`).click();
    await shows(page, { secondFactor: "false" });
    expect(await page.getByRole("img", { name: "Has a second factor" }).count()).toBe(0);
    expect(await page.getByRole("img", { name: "No second factor" }).count()).toBeGreaterThan(10);

    await page.getByRole("button", { name: "All filters" }).click();
    const both = { provider: "kakao", secondFactor: "false" };
    await link(page, `kakao ${(await world.list(both)).total}`).click();
    await shows(page, both);
    const query = new URLSearchParams(both);
    expect(page.url()).toBe(`${world.url}${USERS}?${query}`);
    expect(await link(page, "Export").getAttribute("href")).toBe(`/v1${USERS}/export?${query}`);
    expect(await page.getByRole("group", { name: "Schema" }).count()).toBe(0);
    await expectAccessible(page);

    await page.route(/facets=true/, () => {});
    await link(page, "Provider: kakao").click();
    await shows(page, { secondFactor: "false" });
  });

  it("takes days in the admin's time zone, whatever its offset on each", async () => {
    await using page = await visit(browser, world, USERS, { timezoneId: "America/Santiago" });
    await page.getByRole("button", { name: "All filters" }).click();
    await page.getByLabel("On or after").fill("2024-06-01");
    await page.getByLabel("Before").fill("2025-09-07");
    await page.getByRole("button", { name: "Apply" }).click();
    await link(page, /^Created before Sep 7, 2025$/).waitFor();
    // Summer time starts at midnight on the second day.
    expect(Object.fromEntries(new URL(page.url()).searchParams)).toEqual({
      createdFrom: "2024-06-01T00:00:00-04:00",
      createdTo: "2025-09-07T01:00:00-03:00",
    });
  });

  it("keeps the focus when days are applied and cleared", async () => {
    await using page = await visit(browser, world, USERS);
    await page.getByRole("button", { name: "All filters" }).click();
    await page.getByLabel("On or after").fill("2024-06-01");
    await page.getByRole("button", { name: "Apply" }).press("Enter");
    await link(page, /^Created from/).waitFor();
    expect(await page.locator(":focus").innerText()).toBe("Apply");
    expect(await page.getByLabel("On or after").inputValue()).toBe("2024-06-01");

    await link(page, /^Created from/).press("Enter");
    await page.locator("button:focus", { hasText: "All filters" }).waitFor();
    expect(await page.getByLabel("On or after").inputValue()).toBe("");
  });

  it("works without JavaScript, and drops the cursor", async () => {
    const { nextCursor } = await world.list();
    await using page = await visit(browser, world, `${USERS}?cursor=${nextCursor}`, {
      javaScriptEnabled: false,
    });
    await link(page, "No second factor").click();
    await link(page, "All filters").click();
    const both = { secondFactor: "false", provider: "google" };
    await link(page, `google ${(await world.list(both)).total}`).click();
    await page.getByLabel("On or after").fill("2021-01-01");
    await page.getByRole("button", { name: "Apply" }).click();
    await page.waitForURL(/createdFrom=2021-01-01/);
    await shows(page, { ...both, createdFrom: "2021-01-01" });
  });
});

describe("selecting all matches", () => {
  it("confirms the exact number, takes in nobody else, and goes on after a stop", async () => {
    const add = (at) => world.addUser({ email: `crowd${at}@crowd.example` });
    const crowd = Array.from({ length: 60 }, (_, at) => add(at));
    await world.sync();
    await using page = await visit(browser, world, `${USERS}?search=crowd.example&status=active`);
    await page.locator("tbody [type=checkbox]").first().check();
    await page.getByRole("button", { name: "Select all 60" }).click();
    await page.getByText("60 selected").waitFor();
    const late = add(60);
    await world.sync();
    world.kratos.put({ ...crowd[0], traits: { email: "left@example.com" } });

    async function suspend(count: number) {
      await page.getByRole("button", { name: "Change status" }).click();
      await page.getByText(`${count} matching users`).waitFor();
      await page.getByRole("radio", { name: "Suspended" }).check();
      await page.getByRole("button", { name: `Apply to ${count}` }).click();
    }
    const stopped = Promise.withResolvers<void>();
    await page.route("**/bulk", (route) => stopped.promise.then(() => route.continue()));
    await suspend(60);
    await page.getByRole("button", { name: "Stop" }).click();
    stopped.resolve();
    await page.getByText("40 not tried").waitFor();
    await page.getByRole("button", { name: "Close" }).click();
    await suspend(40);
    await page.getByRole("button", { name: "Close" }).waitFor();

    const active = [...crowd, late].filter(({ id }) => world.kratos.get(id).state === "active");
    expect(ids(active)).toEqual([crowd[0].id, late.id]);
  });

  it("is undone by the header's box, and signs the admin out after everyone else", async () => {
    const crew = Array.from(
      { length: 60 },
      (_, at) => world.addUser({ email: `${at}@crew.example` }),
    );
    const { id, token } = world.addStaff("admin");
    world.kratos.put({ ...world.kratos.get(id), traits: { email: "own@crew.example" } });
    await world.sync();
    await using page = await visit(browser, world, `${USERS}?search=crew.exampel`, { as: token });
    async function selectAll() {
      await page.locator("tbody [type=checkbox]").first().check();
      await page.getByRole("button", { name: "Select all 61" }).click();
      await page.getByText("61 selected").waitFor();
    }
    await selectAll();
    await page.getByLabel("Select all loaded users").click();
    await page.locator(".bulk-bar").waitFor({ state: "detached" });

    await selectAll();
    await page.getByRole("button", { name: "End sessions" }).click();
    await page.getByText("61 matching users for “crew.example”").waitFor();
    await page.getByText("will be signed out last").waitFor();
    await page.getByRole("button", { name: "Apply to 61" }).click();
    await page.getByText(`Done ${crew.length + 1}`).waitFor();
  });
});

describe("the user list's page", () => {
  it("changes theme and language in place, and remembers both", async () => {
    await using page = await visit(browser, world, USERS);
    await searchBox(page).fill("minjun+hr");
    await page.getByRole("button", { name: "Account menu" }).click();
    await expectAccessible(page);
    await page.getByRole("link", { name: "Dark" }).click();
    await page.getByRole("link", { name: "한국어" }).click();
    await page.locator("html[lang=ko][data-theme=dark]").waitFor();
    expect(await searchBox(page).inputValue()).toBe("minjun+hr");
  });

  it("fits a phone", async () => {
    const path = `${USERS}?tenantSlug=gaon&includeDescendants=true`;
    await using page = await visit(browser, world, path, { viewport: { width: 360, height: 740 } });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(
      360,
    );
    await expectAccessible(page);
  });

  it("fits a tenant with a long name, beside its clear button, at every width", async () => {
    const name = "Advanced Materials Research Laboratory of the Northern Division";
    const tenants = [{ id: "1", slug: "lab", name, parentId: null }];
    await using other = await startWorld({ tenants });
    await using page = await visit(browser, other, `${USERS}?tenantSlug=lab`);
    for (const width of [360, 800, 1170, 1310, 1366]) {
      await page.setViewportSize({ width, height: 740 });
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
      const picker = (await page.getByRole("button", { name }).boundingBox())!;
      const clear = (await page.getByLabel("Clear the tenant filter").boundingBox())!;
      expect(Math.abs(clear.x - picker.x - picker.width)).toBeLessThan(2);
    }
  });

  it("lets the keyboard reach the bulk actions without passing every row", async () => {
    await using page = await visit(browser, world, USERS);
    await page.locator("tbody [type=checkbox]").first().press("Space");
    await page.locator(".bulk-bar").waitFor();
    await page.keyboard.press("/");
    await page.keyboard.press("Shift+Tab");
    expect(await page.locator(".bulk-bar :focus").count()).toBe(1);
    await page.keyboard.press("Enter");
    await page.locator("thead [type=checkbox]:focus").waitFor();
  });

  it("lets Space scroll after the selection was cleared with the mouse", async () => {
    await using page = await visit(browser, world, USERS);
    await page.locator("tbody [type=checkbox]").first().check();
    await page.locator(".bulk-bar button").last().click();
    await page.locator(".bulk-bar").waitFor({ state: "detached" });
    await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));
    await page.keyboard.press("Space");
    expect(await page.locator("tbody :checked").count()).toBe(0);
  });

  it("asks for a reload when an upgrade has removed a script that it loads later", async () => {
    const { token } = world.admin;
    await using opened = await openPage(browser, world.url + USERS, { token });
    const { page } = opened;
    await page.getByRole("button", { name: "All filters" }).waitFor();
    await page.route("**/*.js", (route) => route.fulfill({ status: 404 }));
    await page.locator("tbody [type=checkbox]").first().check();
    expect(await page.locator(".toasts .notice").innerText()).toContain("Reload it.");
  });

  it("keeps the scripts of its first load within their budget", async () => {
    await using page = await visit(browser, world, USERS);
    await page.getByRole("button", { name: "All filters" }).waitFor();
    const urls = await page.evaluate(() => {
      const [visit] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
      return performance.getEntriesByType("resource")
        .filter(({ startTime }) => startTime < visit.domContentLoadedEventStart)
        .map(({ name }) => name);
    });
    expect(urls.join()).toMatch(/user_list/i);
    expect(urls.join()).not.toContain("filter_bar");
    let bytes = 0;
    for (const url of urls.filter((url) => /\.js\b/.test(url))) {
      bytes += gzipSync(await (await fetch(url)).bytes()).length;
    }
    expect(bytes).toBeGreaterThan(0);
    expect(bytes).toBeLessThan(SCRIPT_BUDGET);
  });
});
