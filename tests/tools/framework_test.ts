// Runs on Fresh and on the offline adapter alike, and so holds the adapter to Fresh's behaviour.
import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { Builder } from "fresh/dev";
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { createApp } from "./fixture/main.ts";

let attach: Awaited<ReturnType<Builder["build"]>>;

function handlerOf(name: string) {
  const app = createApp(name);
  attach(app);
  return app.handler();
}

async function send(path: string, init: RequestInit = {}, app = "app") {
  const response = await handlerOf(app)(new Request(`http://localhost${path}`, init));
  const html = await response.text();
  const heading = html.match(/<h1>(.*)<\/h1>/)?.[1];
  return { status: response.status, headers: response.headers, html, heading };
}

beforeAll(async () => {
  const root = join(import.meta.dirname!, "fixture");
  attach = await new Builder({ root }).build({ snapshot: "memory" });
});

describe("file routes", () => {
  it("run middleware from the outside in, and give the handler's data to the page", async () => {
    const { status, headers, heading } = await send("/shop/items/7");
    expect([status, headers.get("x-item")]).toEqual([203, "yes"]);
    expect(heading).toBe("7 at /shop/items/:id after app,outer,inner");
  });

  it("wrap a page in its layout and the app", async () => {
    expect((await send("/shop/items")).html).toMatch(
      /^<!DOCTYPE html><html lang="en">.*<body><section><a .*<h1>all items<\/h1><\/section><\/body>/,
    );
  });

  it("mark links to the page and to its ancestors", async () => {
    expect((await send("/shop/items")).html).toContain('aria-current="page"');
    expect((await send("/shop/items/7")).html).toContain('aria-current="true"');
  });

  it("prefer a fixed path to a parameter, and forgive stray slashes", async () => {
    expect(await send("/shop/items/new")).toMatchObject({ status: 201, heading: "new item" });
    expect((await send("/shop//items/")).heading).toBe("all items");
  });

  it("decode parameters, except for reserved characters", async () => {
    expect((await send("/shop/items/%ED%99%8D%40x")).heading).toMatch(/^홍%40x at/);
  });

  it("answer HEAD as GET without the body", async () => {
    expect(await send("/shop/items/7", { method: "HEAD" })).toMatchObject({
      status: 203,
      html: "",
    });
  });

  it("never redirect to a path that a browser would read as a host", async () => {
    const { status, headers } = await send("/shop/items/7", { method: "POST" });
    expect([status, headers.get("location")]).toEqual([303, "/shop/items?next=//kept"]);
  });

  it("serve several apps from one build", async () => {
    expect((await send("/shop/items/7", {}, "other")).heading).toContain("after other,");
  });
});

describe("the error page", () => {
  it("shows a thrown error with its status, outside inner layouts and middleware", async () => {
    const { status, heading, html, headers } = await send("/shop/items/secret");
    expect([status, heading]).toEqual([403, "refused after app,outer,inner"]);
    expect(html).not.toContain("<section>");
    expect(headers.get("content-security-policy")).toBeNull();
    expect((await send("/shop/items/broken")).status).toBe(500);
  });

  it("answers an unknown path with 404, without a folder's middleware", async () => {
    expect(await send("/shop/none")).toMatchObject({ status: 404, heading: "refused after app" });
  });

  it("answers an unhandled method with 404, after the folder's middleware", async () => {
    expect(await send("/shop/items/7", { method: "PUT" }))
      .toMatchObject({ status: 404, heading: "refused after app,outer,inner" });
  });
});

describe("static files", () => {
  it("may be kept for good only under a versioned URL", async () => {
    const versioned = (await send("/")).html.match(/href="(\/site\.css[^"]+)"/)![1]!;
    const { headers, html } = await send(versioned);
    expect(html).toContain("margin");
    expect(headers.get("content-type")).toMatch(/^text\/css/);
    expect(headers.get("cache-control")).toContain("immutable");
    expect((await send("/site.css")).headers.get("cache-control")).toContain("no-cache");
  });

  it("are only read, and only from their folder", async () => {
    expect((await send("/site.css", { method: "POST" })).status).toBe(405);
    expect((await send("/main.ts")).status).toBe(404);
  });
});

describe("islands", () => {
  let browser: Browser;
  let server: Deno.HttpServer<Deno.NetAddr>;
  beforeAll(async () => {
    server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handlerOf("app"));
    browser = await launchBrowser();
  });
  afterAll(async () => {
    await browser.close();
    await server.shutdown();
  });

  async function open(path: string) {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.addr.port}${path}`);
    await page.locator("p button:enabled").waitFor();
    return page;
  }

  it("load by a script that carries the policy's nonce, and only where there are any", async () => {
    const { html, headers } = await send("/");
    const nonce = html.match(/<script [^>]*nonce="(\w+)"/)![1];
    expect(headers.get("content-security-policy")).toContain(`script-src 'self' 'nonce-${nonce}'`);
    expect(headers.get("content-security-policy")).toContain("img-src 'none'");
    expect((await send("/shop/items")).html).not.toContain("<script");
  });

  it("share signals, nest, and grow in place among their siblings", async () => {
    const page = await open("/");
    await page.getByRole("button", { name: "add" }).click();
    await page.getByRole("button", { name: "nested" }).click();
    await page.getByText("2", { exact: true }).waitFor();
    expect(await page.locator("main > ul > li").allTextContents())
      .toEqual(["first", "0", "1", "2", "last"]);
  });

  it("get their props as text, whatever these hold", async () => {
    const label = `</script><!--<script>"'\\\u2028$& 홍`;
    const page = await open(`/?${new URLSearchParams({ label })}`);
    expect(await page.locator("main > button:enabled").textContent()).toBe(label);
  });

  it("version assets as the server does", async () => {
    const page = await open("/");
    expect(await page.locator("p").getAttribute("data-sheet"))
      .toBe(await page.locator("link[rel=stylesheet]").getAttribute("href"));
  });
});
