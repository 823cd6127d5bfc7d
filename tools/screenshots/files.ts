import { Buffer } from "node:buffer";
import type { Page } from "playwright-core";
import type { Scene, Take } from "./scene.ts";

const IMPORT = "/admin/users/import";
const DUMPS = "/admin/drift?source=files";

function chooseFile(page: Page, name: string, lines: string[]): Promise<void> {
  const file = { name, mimeType: "text/csv", buffer: Buffer.from(lines.join("\n")) };
  return page.locator("[type=file]").first().setInputFiles(file);
}

/** An update, two new users and a bad row. */
function chooseStaff(page: Page, { index }: Take): Promise<void> {
  return chooseFile(page, "staff.csv", [
    "email,name,note",
    `gdhong@gaon.example,홍길${"순상수준"[index]},`,
    `yuna.seo${index}@partner.example,서유나,`,
    `noah.reed${index}@partner.example,Noah Reed,`,
    "no address,배수지,",
  ]);
}

/** The pages that take a file. */
export const FILE_SCENES: readonly Scene[] = [
  { name: "import", path: IMPORT },
  {
    name: "import-preview",
    path: IMPORT,
    async act(page, take): Promise<void> {
      await chooseStaff(page, take);
      await page.waitForSelector(".import-file .button-primary");
    },
  },
  {
    name: "import-done",
    path: IMPORT,
    async act(page, take): Promise<void> {
      await chooseStaff(page, take);
      await page.click(".import-file .button-primary");
      await page.waitForSelector(".import-file a");
    },
  },
  {
    name: "import-refused",
    path: IMPORT,
    async act(page): Promise<void> {
      await chooseFile(page, "prices.csv", ["item,price", "pen,900"]);
      await page.waitForSelector(".notice.tone-danger");
    },
  },
  { name: "drift-upload", path: DUMPS },
  {
    name: "drift-upload-refused",
    path: DUMPS,
    async act(page): Promise<void> {
      await chooseFile(page, "users.csv", ["item,price", "pen,900"]);
      await page.click(".dump-form [type=submit]");
      await page.waitForSelector(".cause");
    },
  },
];
