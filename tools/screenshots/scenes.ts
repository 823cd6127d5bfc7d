import type { Page } from "playwright-core";
import type { Services } from "@/lib/services.ts";
import { DEMO_PASSWORD } from "@/tools/demo/accounts.ts";
import type { Backends } from "@/tools/stack/backends.ts";

export const TWO_FACTOR_USER = "two-factor@demo.example";

export interface Scene {
  name: string;
  /** `:id` stands for a user's id. */
  path: string;
  /** A global admin unless said otherwise. */
  as?: "nobody" | "tenantAdmin" | "member";
  /** Changes the servers. The change lasts for the scenes that follow. */
  arrange?(backends: Backends, services: Services): Promise<unknown>;
  act?(page: Page): Promise<unknown>;
}

async function signIn(page: Page, identifier: string, password: string): Promise<void> {
  await page.fill("[name=identifier]", identifier);
  await page.fill("[name=password]", password);
  await page.keyboard.press("Enter");
  await page.waitForSelector("[name=totp_code], .notice");
}

export const SCENES: readonly Scene[] = [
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
  { name: "users", path: "/admin/users" },
  { name: "users-search", path: "/admin/users?search=김ㅁ" },
  { name: "users-no-match", path: "/admin/users?search=nobody" },
  {
    name: "users-loading",
    path: "/admin/users",
    async act(page): Promise<void> {
      await page.route("**/v1/admin/users?*", () => {});
      await page.fill("[name=search]", "kim");
    },
  },
  {
    name: "users-filters",
    path: "/admin/users?tenantSlug=soft&includeDescendants=true&status=active&sort=name",
    act: (page) => page.click(".picker button").then(() => page.waitForSelector("[role=option]")),
  },
  {
    name: "users-selected",
    path: "/admin/users",
    as: "tenantAdmin",
    async act(page): Promise<void> {
      for (const row of [1, 2]) await page.locator("tbody [type=checkbox]").nth(row).check();
    },
  },
  {
    name: "users-interrupted",
    path: "/admin/users",
    async act(page): Promise<void> {
      await page.route("**/v1/admin/users?*", (route) => route.abort());
      await page.mouse.wheel(0, 2000);
      await page.waitForSelector("[data-list-state=error]");
    },
  },
  { name: "account-menu", path: "/admin/users", act: (page) => page.click(".account-button") },
  { name: "user", path: "/admin/users/:id" },
  { name: "user-new", path: "/admin/users/new" },
  { name: "import", path: "/admin/users/import" },
  { name: "tenants", path: "/admin/tenants" },
  {
    name: "tenants-tree",
    path: "/admin/tenants?view=tree",
    async act(page): Promise<void> {
      await page.locator("tbody [aria-expanded=false]").first().click();
      await page.waitForSelector(".tree-indent + .tree-indent");
    },
  },
  {
    name: "mirror",
    path: "/admin/mirror",
    async arrange({ kratos }, { mirror }): Promise<void> {
      const people = kratos.identities().slice(100, 200);
      for (const changes of [4, 0, 9, 2, 0, 14, 6, 3]) {
        for (const [index, person] of people.splice(0, changes).entries()) {
          if (index % 4 === 3) kratos.remove(person.id);
          else if (index % 4 === 2) {
            kratos.put({
              traits: { email: `${person.id}@demo.example` },
              created_at: person.created_at,
            });
          } else {kratos.put({
              ...person,
              metadata_admin: { status: "on_leave" },
              state: "inactive",
            });}
        }
        await mirror.syncer.run();
      }
    },
  },
  { name: "mirror-tenant-admin", path: "/admin/mirror", as: "tenantAdmin" },
  {
    name: "banner-stale",
    path: "/admin/users",
    arrange: (_, { mirror }) => mirror.control.doubt("missed_write"),
  },
  {
    name: "mirror-failed",
    path: "/admin/mirror",
    arrange({ kratos }, { mirror }): Promise<unknown> {
      kratos.fault({ admin: 500 });
      return mirror.syncer.run();
    },
  },
  { name: "users-unavailable", path: "/admin/users", arrange: ({ redis }) => redis.kill() },
];
