import { Buffer } from "node:buffer";
import type { Page } from "playwright-core";
import { makeWorkbook } from "@/tools/people/workbook.ts";
import type { Scene, Take } from "./scene.ts";

const IMPORT = "/admin/users/import";
const DUMPS = "/admin/drift?source=files";

function chooseFile(page: Page, name: string, content: string[] | Uint8Array): Promise<void> {
  const buffer = Buffer.from(
    Array.isArray(content) ? new TextEncoder().encode(content.join("\n")) : content,
  );
  const file = { name, mimeType: "text/csv", buffer };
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
    name: "import-columns",
    path: IMPORT,
    async act(page): Promise<void> {
      const rows = [
        ["성", "이름", "E-mail 주소", "재직구분", "휴대폰", "계정 만료 상태"],
        ["서", "유나", "yuna.seo@hr.example", "재직", "010-5555-0101", ""],
        ["배", "수지", "suji.bae@hr.example", "파견", "-", ""],
        ["한", "지우", "jiwoo.han@hr.example", "퇴사자", "-", "만료"],
      ];
      await chooseFile(page, "staff.xlsx", makeWorkbook({ 본사: { rows }, 공장: { rows } }));
      await page.waitForSelector(".import-file .button-primary");
      await page.locator(".import-columns").evaluate((card) => card.scrollIntoView());
    },
  },
  {
    name: "import-firebase",
    path: IMPORT,
    async act(page): Promise<void> {
      const user = { localId: "u1", email: "ada@app.example", passwordHash: "AAAA", salt: "AAAA" };
      await chooseFile(page, "users.json", [JSON.stringify({ users: [user] })]);
      await page.fill("#firebase-hash-config", "hash_config {\n  algorithm: SCRYPT,");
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
