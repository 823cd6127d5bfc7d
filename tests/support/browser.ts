import axe from "axe-core";
import type { Browser, BrowserContextOptions, Page } from "playwright-core";

/** Opens `url` in a new profile, signed in with a session token, and notes the page's errors. */
export async function openPage(
  browser: Browser,
  url: string,
  { token, ...options }: BrowserContextOptions & { token?: string } = {},
) {
  const context = await browser.newContext({
    locale: "en-US",
    extraHTTPHeaders: token ? { "X-Session-Token": token } : {},
    ...options,
  });
  const page = await context.newPage();
  /** Uncaught exceptions and console errors, which include refusals by the security policy. */
  const errors: string[] = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  await page.goto(url);
  return { page, errors, [Symbol.asyncDispose]: () => context.close() };
}

/** What axe finds serious or critical on the page as it stands, as `rule: selector` lines. */
export async function seriousViolations(page: Page) {
  // Evaluated rather than added as a script, which the page's security policy would refuse.
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>("axe.run()");
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id}: ${target.join(" ")}`));
}
