import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { type Call, startWorld, type World } from "../support/world.ts";

const PAGES = ["/admin/users", "/admin/tenants", "/admin/tenants?view=tree", "/admin/mirror"];

let world: World;

beforeAll(async () => {
  world = await startWorld({ users: 60 });
});

afterAll(() => world.stop());

async function get(path: string, init?: Call, app: Pick<World, "call"> = world) {
  const response = await app.call(path, init);
  return { status: response.status, headers: response.headers, html: await response.text() };
}

/** Follows redirects, keeping only the cookies that `keeps` allows. */
async function follow(path: string, keeps: (cookie: string) => boolean) {
  const jar = new Map<string, string>();
  let url = new URL(path, world.url);
  for (let hops = 0; hops < 20; hops++) {
    const headers = { cookie: [...jar.values()].join("; "), accept: "text/html" };
    const response = await fetch(url, { redirect: "manual", headers });
    const html = await response.text();
    for (const cookie of response.headers.getSetCookie().filter(keeps)) {
      jar.set(cookie.split("=")[0]!, cookie.split(";")[0]!);
    }
    if (!response.headers.has("location")) return html;
    url = new URL(response.headers.get("location")!, url);
  }
  throw new Error("too many redirects");
}

describe("admin pages", () => {
  it("lead from the root to the list", async () => {
    expect((await get("/")).headers.get("location")).toBe("/admin/users");
  });

  it("hold the API's first page in the server's HTML", async () => {
    const { html } = await get("/admin/users?sort=name");
    const shown = [...html.matchAll(/data-user-id="([^"]+)"/g)].map(([, id]) => id);
    expect(shown).toEqual(
      (await world.list({ sort: "name" })).items.map(({ id }: { id: string }) => id),
    );
  });

  it("hold the banner exactly when the mirror is not ready, and no inline style", async () => {
    for (const path of PAGES) {
      expect((await get(path)).html).not.toMatch(/data-mirror-status| style=/);
    }
    await world.services.mirror.control.doubt("missed_write");
    for (const path of PAGES) {
      expect((await get(path)).html).toContain('data-mirror-status="stale"');
    }
    await world.sync();
  });

  it("keep users' text as text", async () => {
    world.addUser({ email: "markup@example.com", name: "</script><img src=x>" });
    await world.sync();
    const { html } = await get(`/admin/users?search=${encodeURIComponent("<img")}`);
    expect(html).toContain("markup@example.com");
    // Within a script it is inert, as long as it cannot end that script.
    expect(html.replace(/<script[^]*?<\/script>/g, "")).not.toContain("<img");
  });

  it("name a bad parameter, with the API's status", async () => {
    const { status, html } = await get("/admin/users?sort=height");
    expect(status).toBe(400);
    expect(html).toContain("sort must be one of createdAt, name, email");
  });

  it("show a tenant admin nothing of other tenants or of the mirror's details", async () => {
    const as = world.addAdmin(world.tenant("construction").id).token;
    const foreign = await get("/admin/users?tenantSlug=logistics", { as });
    expect(foreign.status).toBe(404);
    expect(foreign.html).not.toContain(world.tenant("logistics").name);
    const { html } = await get("/admin/mirror", { as });
    expect(html).toContain("Ready");
    expect(html).not.toMatch(/In Kratos|Recent syncs|Sync now/);
  });

  it("hide tenants without a directory, and the demo's strip outside the demo", async () => {
    const app = await world.startApp({ TENANTS_FILE: undefined });
    expect((await get("/admin/users", {}, app)).html).not.toMatch(
      /\/admin\/tenants|col-tenant|demo-strip/,
    );
    expect((await get("/admin/tenants", {}, app)).status).toBe(404);
  });

  it("mark the demo, with its controls", async () => {
    const app = await world.startApp({ DEMO_URL: world.url });
    const { html } = await get("/admin/users", {}, app);
    for (const action of ["stale", "fail", "heal"]) {
      expect(html).toContain(`action="${world.url}/${action}"`);
    }
  });

  it("answer in the chosen language, and remember the choice", async () => {
    const { html, headers } = await get("/admin/users?lang=ko&theme=dark");
    expect(html).toContain('<html lang="ko" data-theme="dark">');
    expect(html).toContain("<title>사용자 · Roster</title>");
    expect(headers.getSetCookie().map((cookie) => cookie.split(";")[0])).toEqual([
      "roster_lang=ko",
      "roster_theme=dark",
    ]);
  });
});

describe("error pages", () => {
  it("are localised and carry the security headers, while the API stays JSON", async () => {
    const { status, html, headers } = await get("/nowhere", {
      headers: { "accept-language": "ko" },
    });
    expect(status).toBe(404);
    expect(html).toContain("찾을 수 없습니다");
    expect(headers.get("content-security-policy")).toContain("nonce-");
    expect((await world.api("/v1/nowhere")).body.error.code).toBe("not_found");
  });

  it("offer sign-out to someone without a grant", async () => {
    const { status, html } = await get("/admin/users", { as: world.addAdmin().token });
    expect(status).toBe(403);
    expect(html).toContain('action="/sign-out"');
  });

  it("offer a retry while Keto is down", async () => {
    world.keto.fault({ read: 500 });
    const { status, html } = await get("/admin/users?search=a").finally(() =>
      world.keto.fault(null)
    );
    expect(status).toBe(503);
    expect(html).toMatch(/href="\/admin\/users\?search=a".*Try again/);
  });
});

describe("the sign-in page", () => {
  async function returnTo(wanted: string) {
    const { headers } = await get(`/sign-in?return_to=${encodeURIComponent(wanted)}`, { as: null });
    return new URL(headers.get("location")!).searchParams.get("return_to");
  }

  it("returns only to pages of this site", async () => {
    expect(await returnTo("/admin/tenants?search=a%2Bb")).toBe(
      `${world.url}/admin/tenants?search=a%2Bb`,
    );
    const others = [
      "https://x.example/",
      "//x.example",
      "/\\x.example",
      "/.//x.example",
      "javascript:0",
      "/sign-out",
    ];
    for (const wanted of others) expect(await returnTo(wanted)).toBe(`${world.url}/admin/users`);
  });

  it("sends someone who is signed in straight on", async () => {
    expect((await get("/sign-in?return_to=/admin/mirror")).headers.get("location")).toBe(
      "/admin/mirror",
    );
  });

  it("stops with an explanation when Kratos's cookie, or every cookie, is lost", async () => {
    expect(await follow("/sign-in", () => true)).toContain('name="password"');
    expect(await follow("/sign-in", (cookie) => cookie.startsWith("roster_"))).toContain(
      "Cookies are not getting through",
    );
    expect(await follow("/sign-in", () => false)).toContain("Cookies are not getting through");
  });

  it("signs nobody out on a GET", async () => {
    const headers = { cookie: `ory_kratos_session=${world.admin.token}` };
    expect((await get("/sign-out", { as: null, headers })).status).toBe(200);
    expect((await get("/admin/users")).status).toBe(200);
  });
});
