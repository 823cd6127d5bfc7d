import { Buffer } from "node:buffer";
import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import type { Browser, Page } from "playwright-core";
import { makeWorkbook } from "@/tools/people/workbook.ts";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { eventually } from "../support/eventually.ts";
import { holdRequest } from "../support/hold.ts";
import { startWorld, type World } from "../support/world.ts";
import { expectAccessible, visit } from "./visit.ts";

const IMPORT = "/admin/users/import";

let browser: Browser;
let world: World;
beforeAll(async () => {
  [browser, world] = await Promise.all([launchBrowser(), startWorld({ users: 20 })]);
});
afterAll(() => Promise.all([browser.close(), world.stop()]));

const button = (page: Page, name: string | RegExp) => page.getByRole("button", { name });
const rows = (count: number, domain: string) =>
  Array.from({ length: count }, (_, at) => `user${at}@${domain},사용자 ${at}`).join("\n");

function choose(page: Page, buffer: Buffer) {
  return page.setInputFiles("[type=file]", { name: "staff.csv", mimeType: "text/csv", buffer });
}

async function downloadBy(page: Page, control) {
  const [download] = await Promise.all([page.waitForEvent("download"), control.click()]);
  return {
    name: download.suggestedFilename(),
    text: await Deno.readTextFile(await download.path()),
  };
}

function holdSecondBatch() {
  let batches = 0;
  return holdRequest(
    world.kratos,
    ({ route }) => route === "PATCH /admin/identities" && ++batches === 2,
  );
}

describe("the import page", () => {
  it("takes a dropped file through preview, progress and failed rows to the list", async () => {
    await using page = await visit(browser, world, IMPORT);
    await expectAccessible(page);
    const text = `이메일,이름,비고\ngdhong@gaon.example,<b>홍길순</b>\nnope,\n${
      rows(150, "new.example")
    }`;
    const dataTransfer = await page.evaluateHandle((text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], "staff.csv"));
      return transfer;
    }, text);
    await page.dispatchEvent(".drop-zone", "drop", { dataTransfer });

    await button(page, "Import 151 rows").waitFor();
    expect(await page.innerText("[data-line='2']")).toMatch(/To update[^]*홍길동<b>홍길순<\/b>/);
    expect(await page.innerText("main")).toMatch(/will be ignored\s+비고/);
    await button(page, "Next").click();
    await page.waitForSelector("[data-line='52']");
    await button(page, "Error 1").click();
    await page.waitForSelector("[data-line='3']:only-child");
    await page.setViewportSize({ width: 360, height: 740 });
    const reason = (await page.locator("[data-line='3'] .changes").boundingBox())!;
    expect(reason.x + reason.width).toBeLessThan(360);
    await expectAccessible(page);
    expect((await world.list({ search: "new.example" })).total).toBe(0);

    const hold = holdSecondBatch();
    await button(page, "Import 151 rows").click();
    await page.locator(".import-progress", { hasText: "100 of 152" }).waitFor();
    hold.release();
    await page.getByText("The import is complete, but 1 row failed").waitFor();
    await expectAccessible(page);
    const failed = await downloadBy(page, button(page, "Download failed rows"));
    expect(failed.name).toBe("staff-failed.csv");
    expect(failed.text).toMatch(/이메일,이름,비고\r\n3,.*,nope,\r\n$/);

    await page.getByRole("link", { name: "View users" }).click();
    await page.locator("[data-user-id]", { hasText: "new.example" }).first().waitFor();
    expect((await world.list({ search: "new.example" })).total).toBe(150);
  });

  it("can be stopped, and then finishes what is left", async () => {
    await using page = await visit(browser, world, IMPORT);
    await choose(page, Buffer.from(`email,name\n${rows(900, "stop.example")}`));
    const hold = holdSecondBatch();
    await button(page, "Import 900 rows").click();
    await hold.reached;
    await button(page, "Stop").click();
    await page.getByText("The import stopped early").waitFor();
    hold.release();
    await eventually(() => expect(world.logs.join()).toMatch(/"partial","detail":\{"rows":900/));

    await button(page, "Check again").click();
    await button(page, /^Import [1-7]00 rows/).click();
    await page.getByText("The import is complete").waitFor();
    expect((await world.list({ search: "stop.example" })).total).toBe(900);
  });

  it("shows how a workbook was read, and takes the sheet, a column and a status word", async () => {
    await using page = await visit(browser, world, IMPORT);
    const rows = [["email", "담당", "상태", "Offboarded"], [
      "s2@sheet.example",
      "마루",
      "파견",
      "no",
    ]];
    await choose(
      page,
      Buffer.from(
        makeWorkbook({ 본사: { rows: [["email"], ["s1@sheet.example"]] }, 지사: { rows } }),
      ),
    );
    await page.getByLabel("Sheet", { exact: true }).selectOption("지사");
    await page.getByText("This may say who must not sign in").waitFor();
    expect(await page.innerText("[data-column=담당]")).toContain("마루");
    await page.waitForSelector("[data-action=error]");
    await expectAccessible(page);
    await page.getByLabel("Field for 담당").selectOption("name");
    await page.getByLabel("“파견” means").selectOption("on_leave");
    await button(page, "Apply and check").click();
    expect(await button(page, "Import 1 row").isDisabled()).toBe(true);
    await page.getByLabel("Field for Offboarded").selectOption("Ignore this column");
    await button(page, "Apply and check").click();
    await button(page, "Import 1 row").click();
    await page.getByText("The import is complete").waitFor();
    expect((await world.list({ search: "sheet.example" })).items).toMatchObject([{
      name: "마루",
      status: "on_leave",
    }]);
  });

  it("asks in Korean which of two encodings is meant", async () => {
    await using page = await visit(browser, world, IMPORT, { locale: "ko" });
    await choose(page, Buffer.from("email,name\nh@a.example,\xc8\xb2\xc3\xb6\xc8\xa3", "latin1"));
    await page.getByText("2행: 글자가 두 가지로 읽힙니다").waitFor();
    await button(page, /CP949/).click();
    expect(await page.innerText("[data-line='2']")).toContain("황철호");
  });
});

describe("the export control", () => {
  it("downloads what the list shows now", async () => {
    await using page = await visit(browser, world, "/admin/users");
    await page.fill("[name=search]", "남궁민");
    await page.waitForSelector("a[href*='export?search=']");
    const { text } = await downloadBy(page, page.getByRole("link", { name: "Export" }));
    expect(text.trim().split("\r\n").slice(1)).toEqual([expect.stringContaining("남궁민")]);
  });

  it("warns first if the mirror is no longer ready", async () => {
    await using page = await visit(browser, world, "/admin/users");
    await world.services.mirror.control.doubt("missed_write");
    await page.getByRole("link", { name: "Export" }).click();
    await page.getByRole("dialog").getByText("may lack recent changes").waitFor();
    await expectAccessible(page);
    expect((await downloadBy(page, button(page, "Export anyway"))).name).toMatch(/mirror-stale/);
  });
});
