import { join, relative } from "node:path";
import { expect } from "@std/expect";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import type { Browser, Page } from "playwright-core";
import { filesUnder, ROOT } from "@/cli/launcher/paths.ts";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { startProxy } from "../support/proxy.ts";
import { ADMIN_PASSWORD, startWorld, type World } from "../support/world.ts";
import { ready, sees, visit } from "./visit.ts";

const PREFIX = "/corp/people";

let browser: Browser;
let world: World;
let proxy: Awaited<ReturnType<typeof startProxy>>;

beforeAll(async () => {
  proxy = await startProxy(PREFIX);
  [browser, world] = await Promise.all([
    launchBrowser(),
    startWorld({ users: 5, env: { PUBLIC_URL: `${proxy.url}/` } }),
  ]);
  proxy.target = world.url;
  world.connect(proxy.url);
});

afterAll(async () => {
  proxy.stop();
  await Promise.all([browser.close(), world.stop()]);
});

const sourcesIn = (...folders: string[]) =>
  folders.flatMap((folder) => filesUnder(join(ROOT, folder))).map((file) => relative(ROOT, file));

/** The root-relative URLs in a page's attributes and imports. */
const urlsIn = (html: string) =>
  [...html.matchAll(/(?:href=|src=|action=|from ?)"(\/[^"]*)"/g)].map(([, url]) => url);

async function expectPrefixed(page: Page) {
  await ready(page);
  expect(urlsIn(await page.content()).filter((url) => !url.startsWith(`${PREFIX}/`))).toEqual([]);
}

describe("Roster below a path", () => {
  afterEach(() => expect(proxy.strays.splice(0)).toEqual([]));

  it("has the path exactly once in every URL of every page", async () => {
    const pages = sourcesIn("routes").filter((file) => /\/[^_/]+\.tsx$/.test(file))
      .map((file) => file.replace(/^routes|(\/index)?\.tsx$/g, "").replace("[id]", world.admin.id));
    const urls = [];
    for (const path of [...pages, "/missing"]) {
      const response = await world.call(PREFIX + path);
      urls.push(...urlsIn(await response.text()), response.headers.get("location") ?? "");
    }
    expect(urls).toContain(`${PREFIX}/admin/users/new`);
    expect(urls.filter((url) => url.startsWith("/") && url.lastIndexOf(PREFIX) !== 0)).toEqual([]);
  });

  it("calls and navigates only through functions that add the path", () => {
    const unprefixed =
      /\bfetch\(|location\.(assign\(|replace\(|href = )(?!withBasePath)|url\(["']?\//;
    const files = sourcesIn("islands", "components", "lib/browser", "static/styles")
      .filter((file) => unprefixed.test(Deno.readTextFileSync(join(ROOT, file))));
    expect(files).toEqual(["lib/browser/request.ts"]);
  });

  it("answers programs with or without the path, and guards both", async () => {
    for (const path of ["/v1/me", `${PREFIX}/v1/me`]) {
      expect((await world.api(path)).status).toBe(200);
      expect((await world.api(path, { as: null })).status).toBe(401);
    }
    expect((await world.api("/v1/openapi.json")).body.servers).toEqual([{ url: PREFIX }]);
  });

  for (const stripsPrefix of [false, true]) {
    it(`works in a browser if the proxy ${stripsPrefix ? "strips" : "keeps"} the path`, async () => {
      proxy.stripsPrefix = stripsPrefix;
      await using page = await visit(browser, world, `${proxy.url}/?lang=en`, { as: null });
      await page.getByLabel("Email or login ID").fill(world.admin.email);
      await page.getByLabel("Password").fill(ADMIN_PASSWORD);
      await page.keyboard.press("Enter");
      await page.waitForURL(`${proxy.url}/admin/users?lang=en`);
      await ready(page);
      const cookies = (await page.context().cookies()).filter(({ name }) => /^roster_/.test(name));
      expect(new Set(cookies.map(({ path }) => path))).toEqual(new Set([PREFIX]));

      await page.getByRole("searchbox").fill("root@");
      await page.waitForURL(`${proxy.url}/admin/users?search=root%40`);
      await page.locator("[data-user-id] mark").first().waitFor();
      await expectPrefixed(page);
      const download = page.waitForEvent("download");
      await page.getByRole("link", { name: "Export" }).click();
      expect(Deno.readTextFileSync(await (await download).path())).toContain(world.admin.email);

      await page.locator("[data-user-id] .row-link").click();
      await page.getByRole("link", { name: "Edit", exact: true }).click();
      await page.waitForURL(/edit$/);
      await expectPrefixed(page);
      await page.getByLabel("Name", { exact: true }).fill(`Stripped: ${stripsPrefix}`);
      await page.keyboard.press("Enter");
      await sees(page, `Stripped: ${stripsPrefix}`);
      await expectPrefixed(page);
      await page.locator("[data-back]").click();
      await page.waitForURL(`${proxy.url}/admin/users?search=root%40`);

      await page.getByRole("button", { name: "Account menu" }).click();
      await page.getByRole("button", { name: "Sign out" }).click();
      await sees(page, "Sign in to Roster");
    });
  }
});
