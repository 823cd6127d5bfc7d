import { gzipSync } from "node:zlib";
import type { Browser, Page } from "playwright-core";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { quantile } from "./timing.ts";

export interface BrowserTimes {
  /** Median and worst, in milliseconds. */
  firstScreen: [number, number];
  search: [number, number];
  /** The median first screen of a one-word page: what a new browser profile costs by itself. */
  minimalPage: number;
  scriptBytes: number;
}

const LOADS = 7;
const VIEWPORT = { width: 1440, height: 900 };
/** Consecutive searches have different totals, so a changed total shows that the reply is drawn. */
const SEARCHES = [
  "김",
  "길동",
  "ㅎㄱㄷ",
  "kim",
  "hwang",
  "4821",
  "잏",
  "박 영업",
  "zzzq",
  "example",
  "010-5555",
];

/** From the start of navigation to the later of the first paint and the last row's arrival. */
function firstScreenMs(page: Page): Promise<number> {
  return page.evaluate(() =>
    new Promise<number>((resolve) => {
      const [navigation] = performance.getEntriesByType(
        "navigation",
      ) as PerformanceNavigationTiming[];
      new PerformanceObserver((entries) => {
        const [paint] = entries.getEntriesByName("first-contentful-paint");
        if (paint) resolve(Math.max(paint.startTime, navigation!.domInteractive));
      }).observe({ type: "paint", buffered: true });
    })
  );
}

/** From the input event to the frame after the new total and rows are in the page. */
function searchMs(page: Page, search: string): Promise<number> {
  return page.evaluate(async (search) => {
    const total = (): string | null | undefined =>
      document.querySelector("[data-total]")?.getAttribute("data-total");
    const frame = (): Promise<number> => new Promise(requestAnimationFrame);
    const box = document.querySelector<HTMLInputElement>("input[type=search]")!;
    const [before, began] = [total(), performance.now()];
    box.value = search;
    box.dispatchEvent(new InputEvent("input", { bubbles: true }));
    while (
      total() === before || total() == null || document.querySelector("table[aria-busy=true]")
    ) {
      if (await frame() > began + 10_000) throw new Error(`No answer to ${search}`);
    }
    await frame();
    return performance.now() - began;
  }, search);
}

async function minimalPageMs(browser: Browser, url: string): Promise<number> {
  const times: number[] = [];
  while (times.length < LOADS) {
    await using page = await browser.newPage({ viewport: VIEWPORT });
    await page.goto(`${url}/healthz`);
    times.push(await firstScreenMs(page));
  }
  return quantile(times, 0.5);
}

/** Uses the list in Chromium, with an empty cache for every load. */
export async function timeInBrowser(url: string, token: string): Promise<BrowserTimes> {
  await using browser = await launchBrowser();
  const [loads, searches]: [number[], number[]] = [[], []];
  const scripts = new Map<string, Promise<Uint8Array>>();
  // The first load warms the browser and the server, and is not counted.
  for (let load = 0; load <= LOADS; load++) {
    await using context = await browser.newContext({ viewport: VIEWPORT });
    await context.addCookies([{ name: "ory_kratos_session", value: token, url }]);
    const page = await context.newPage();
    page.on("response", (reply) => {
      if (load === 0 && reply.request().resourceType() === "script") {
        scripts.set(reply.url(), reply.body());
      }
    });
    await page.goto(`${url}/admin/users`, { waitUntil: "networkidle" });
    await page.locator("[data-user-id]").first().waitFor();
    if (load > 0) loads.push(await firstScreenMs(page));
    if (load === 0) await Promise.all(scripts.values());
    if (load === LOADS) {
      for (const search of SEARCHES) searches.push(await searchMs(page, search));
    }
  }
  const spread = (times: number[]): [number, number] => [quantile(times, 0.5), quantile(times, 1)];
  const sizes = (await Promise.all(scripts.values())).map((script) => gzipSync(script).length);
  return {
    firstScreen: spread(loads),
    search: spread(searches),
    minimalPage: await minimalPageMs(browser, url),
    scriptBytes: sizes.reduce((a, b) => a + b),
  };
}
