import type { Page } from "playwright-core";
import { DEMO_PASSWORD } from "@/tools/demo/accounts.ts";
import type { Scene } from "./scene.ts";

export const TWO_FACTOR_USER = "two-factor@demo.example";

async function signIn(page: Page, identifier: string, password: string): Promise<void> {
  await page.fill("[name=identifier]", identifier);
  await page.fill("[name=password]", password);
  await page.keyboard.press("Enter");
  await page.waitForSelector("[name=totp_code], .notice");
}

export const SIGN_IN_SCENES: readonly Scene[] = [
  { name: "sign-in", path: "/sign-in", as: "nobody" },
  {
    name: "sign-in-refused",
    path: "/sign-in",
    as: "nobody",
    act: (page) => signIn(page, TWO_FACTOR_USER, "wrong"),
  },
  {
    name: "second-factor",
    path: "/sign-in",
    as: "nobody",
    act: (page) => signIn(page, TWO_FACTOR_USER, DEMO_PASSWORD),
  },
  { name: "recovery", path: "/recovery", as: "nobody" },
  { name: "settings", path: "/settings" },
  { name: "sign-out", path: "/sign-out" },
  { name: "forbidden", path: "/admin/users", as: "member" },
  { name: "not-found", path: "/nowhere" },
  { name: "sign-in-for-oauth2", path: "/sign-in?login_challenge=example", as: "nobody" },
  {
    name: "sign-in-identifier-first",
    path: "/sign-in",
    as: "nobody",
    arrange: ({ kratos }) => kratos.configure({ loginStyle: "identifier_first" }),
    async act(page): Promise<void> {
      await page.fill("[name=identifier]", TWO_FACTOR_USER);
      await page.keyboard.press("Enter");
      await page.waitForSelector("[name=password]");
    },
  },
];
