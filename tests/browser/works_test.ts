import { expect } from "@std/expect";
import { afterAll, beforeAll, beforeEach, describe, it } from "@std/testing/bdd";
import type { Browser, Page } from "playwright-core";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { type Domain, startDomain, WRITES } from "../comparisons/works/domain.ts";
import { expectAccessible, sees, visit } from "./visit.ts";

let browser: Browser;
let d: Domain;

beforeAll(async () => void ([browser, d] = await Promise.all([launchBrowser(), startDomain()])));
beforeEach(() => d.reset());
afterAll(() => Promise.all([browser.close(), d.stop()]));

const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();

async function open(options = {}) {
  await d.world.sync();
  return visit(browser, d.world, "/admin/works", options);
}

async function applyAll(page: Page) {
  await page.getByLabel("Select every row").check();
  await press(page, "Review and apply");
  await press(page, "Apply");
}

describe("the WORKS page", () => {
  it("shows progress, then filters, searches and pages without listing WORKS again", async () => {
    for (let n = 0; n < 120; n++) d.works.directory.put({ email: `stray${n}@gaon.example` });
    d.add({ name: "홍길동" });
    const gate = Promise.withResolvers<void>();
    d.works.fault(({ url }) => url.searchParams.has("cursor") ? gate.promise : undefined);
    await using page = await open();
    await sees(page, "Reading WORKS · 100");
    gate.resolve();
    await sees(page, "1–50 of 121");
    await expectAccessible(page);
    await press(page, "Next");
    await sees(page, "51–100 of 121");
    await press(page, "Only in WORKS");
    await sees(page, "1–50 of 120");
    await page.getByRole("searchbox").fill("ㅎㄱㄷ");
    await sees(page, "No row matches");
    await press(page, "All");
    await sees(page, "1–1 of 1");
    expect(d.works.calls.count("GET /v1.0/users")).toBe(2);
  });

  it("applies only the chosen row, from the keyboard", async () => {
    const [chosen, other] = [d.add({ name: "이하나" }), d.add({ name: "홍길동" })];
    await using page = await open();
    await page.getByLabel("Select 이하나").press("Space");
    await page.getByRole("button", { name: "Review and apply" }).press("Enter");
    await page.locator("dialog[open] button:focus").waitFor();
    await expectAccessible(page);
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    await sees(page, "Finished");
    await page.keyboard.press("Escape");
    await sees(page, "1–1 of 1");
    expect([chosen, other].map(({ account }) => account.userName.lastName)).toEqual(["이", "김"]);
  });

  it("asks again about a large share, and resumes after an outage", async () => {
    for (let n = 0; n < 4; n++) d.add({ status: "archived" });
    await using page = await open();
    await applyAll(page);
    await sees(page, "suspends 4 of the 5 accounts");
    expect(await page.getByRole("button", { name: "Suspend and apply" }).isDisabled()).toBe(true);
    expect(d.works.calls.count(WRITES)).toBe(0);
    await expectAccessible(page);

    d.works.fault(({ route }) =>
      route.endsWith("/suspend") && d.works.calls.count(route) === 2 ? 503 : null
    );
    await page.getByLabel("Type 4 to confirm").fill("4");
    await press(page, "Suspend and apply");
    await sees(page, "Stopped before the end");
    await expectAccessible(page);
    await press(page, "Resume");
    await sees(page, "Finished");
    await press(page, "Close");
    await sees(page, "WORKS matches Kratos");
  });

  it("does not offer to apply while the mirror is stale", async () => {
    d.add({}, null);
    await d.world.sync();
    await d.world.services.mirror.control.doubt("missed_write");
    await using page = await visit(browser, d.world, "/admin/works");
    await page.getByLabel("Select every row").check();
    await sees(page, "Nothing can be applied until the mirror is ready");
    expect(await page.getByRole("button", { name: "Review and apply" }).isDisabled()).toBe(true);
  });

  it("shows a failure rather than a result, and fits a phone in Korean", async () => {
    d.add({ phone: "010-1111-2222" });
    d.works.fault({ works: 400 });
    await using page = await open({ locale: "ko", viewport: { width: 360, height: 740 } });
    await sees(page, "비교를 끝내지 못했습니다");
    expect(await page.locator(".stats").count()).toBe(0);
    d.works.fault(null);
    await press(page, "다시 시도");
    await sees(page, "010-1111-2222");
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(360);
    await expectAccessible(page);
  });
});
