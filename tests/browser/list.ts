import type { Page } from "playwright-core";

export const searchBox = (page: Page) => page.getByRole("searchbox");

export const names = (page: Page) => page.locator(".row-link").allTextContents();

export const state = (page: Page, name: string) => page.locator(`[data-list-state="${name}"]`);

export function rowIds(page: Page, attribute = "data-user-id") {
  return page.$$eval(
    `[${attribute}]`,
    (rows, name) => rows.map((row) => row.getAttribute(name)),
    attribute,
  );
}

/** Waits until the rows answer the newest query, and that has this many matches. */
export async function showsTotal(page: Page, total: number) {
  await page.locator(`.list:has([data-total="${total}"]) table[aria-busy="false"]`).waitFor();
}

/** Scrolls down until the list says that it has ended. */
export async function scrollToEnd(page: Page) {
  await page.waitForFunction(
    () => {
      scrollTo(0, document.body.scrollHeight);
      const last = document.querySelector("tbody tr:last-child");
      return document.querySelector("[data-list-state=end]") && last?.querySelector(".row-link");
    },
    null,
    { timeout: 120_000 },
  );
}

/** The users API's URLs from which the page asks for rows from now on. */
export function recordRequests(page: Page) {
  const urls: URL[] = [];
  page.on("request", (request) => {
    const url = new URL(request.url());
    if (url.pathname === "/v1/admin/users" && !url.searchParams.has("facets")) urls.push(url);
  });
  return urls;
}

/** Lets the page react to whatever just happened, before a test asserts that it did nothing. */
export async function settle(page: Page) {
  for (let frame = 0; frame < 5; frame++) {
    await page.evaluate(() => new Promise(requestAnimationFrame));
  }
}
