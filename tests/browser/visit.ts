import { expect } from "@std/expect";
import axe from "axe-core";
import type { Browser, BrowserContextOptions, Page } from "playwright-core";
import type { World } from "../support/world.ts";

interface VisitOptions extends BrowserContextOptions {
  /** A session token; by default the global admin's, and with null none. */
  as?: string | null;
}

/** Waits until an admin page's islands are alive. */
export async function ready(page: Page) {
  await page.locator("html[data-ready]").waitFor({ state: "attached" });
}

/** Waits until the page shows this text. */
export function sees(page: Page, text: string) {
  return page.getByText(text).first().waitFor();
}

/**
 * Opens a page in a new browser profile: `await using page = await visit(…)`.
 * Leaving the scope fails the test if the page threw, broke the CSP or logged an error.
 */
export async function visit(
  browser: Browser,
  world: Pick<World, "url" | "admin">,
  path: string,
  { as = world.admin.token, ...options }: VisitOptions = {},
): Promise<Page> {
  const viewport = { width: 1400, height: 900 };
  const context = await browser.newContext({
    baseURL: world.url,
    viewport,
    locale: "en",
    ...options,
  });
  if (as) await context.addCookies([{ name: "ory_kratos_session", value: as, url: world.url }]);
  const page = await context.newPage();
  const errors: string[] = [];
  page.on("pageerror", (error) => errors.push(String(error.stack)));
  page.on("console", (message) => {
    // Chromium logs every reply of 400 or more, and tests provoke those from the app on purpose.
    const isReply = message.text().startsWith("Failed to load resource") &&
      !/\.(css|js|svg)\b/.test(message.location().url);
    if (message.type() === "error" && !isReply) errors.push(message.text());
  });

  await page.goto(path);
  if (options.javaScriptEnabled !== false && await page.locator(".shell").count()) {
    await ready(page);
  }
  return Object.assign(page, {
    async [Symbol.asyncDispose]() {
      await context.close();
      expect(errors).toEqual([]);
    },
  });
}

/** Fails on any serious or critical finding of axe, in the light theme or the dark. */
export async function expectAccessible(page: Page) {
  await page.evaluate(axe.source);
  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    const { violations } = await page.evaluate<axe.AxeResults>(
      "axe.run({ resultTypes: ['violations'] })",
    );
    const findings = violations.filter(({ impact }) =>
      impact === "serious" || impact === "critical"
    )
      .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${colorScheme}, ${id}: ${html}`));
    expect(findings).toEqual([]);
  }
}
