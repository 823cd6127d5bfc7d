import type { Page } from "playwright-core";
import { confirmDialog, type Scene } from "./scene.ts";

/** Leaves out the tenant's newest user: that is the viewer, whom later scenes sign in as. */
async function selectRows(page: Page): Promise<void> {
  for (const row of [1, 2, 3]) await page.locator("tbody [type=checkbox]").nth(row).check();
}

async function openBulk(page: Page, action: number): Promise<void> {
  await selectRows(page);
  await page.locator(".bulk-bar .button-secondary").nth(action).click();
  await page.waitForSelector("dialog[open]");
}

export const LIST_SCENES: readonly Scene[] = [
  { name: "users", path: "/admin/users" },
  { name: "users-search", path: "/admin/users?search=김ㅁ" },
  { name: "users-suggestion", path: "/admin/users?search=rlaalstn" },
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
    name: "users-facets",
    path: "/admin/users?secondFactor=false&provider=google&createdFrom=2022-01-01",
    async act(page): Promise<void> {
      await page.click(".filter-row button");
      await page.waitForSelector("[aria-busy=false] .facet .facet-count");
    },
  },
  {
    name: "users-facets-not-indexed",
    path: "/admin/users",
    async act(page): Promise<void> {
      await page.waitForSelector(".facet-count");
      const error = {
        code: "identity_mirror_unavailable",
        message: "",
        reason: "filter_not_indexed",
      };
      await page.route(
        "**/v1/admin/users?*",
        (route) => route.fulfill({ status: 503, json: { error } }),
      );
      await page.click(".filter-row button");
      await page.locator(".filter-row a").first().click();
      await page.waitForSelector(".filter-panel [role=status]");
    },
  },
  {
    name: "users-facets-select-all",
    path: "/admin/users?status=active",
    act: (page) => selectRows(page).then(() => page.waitForSelector(".select-matches")),
  },
  {
    name: "users-facets-confirm",
    path: "/admin/users?secondFactor=false",
    async act(page): Promise<void> {
      await selectRows(page);
      await page.click(".select-matches");
      await page.waitForSelector(".select-matches", { state: "detached" });
      await page.locator(".bulk-bar button").first().click();
      await page.waitForSelector("dialog[open]");
    },
  },
  { name: "users-selected", path: "/admin/users", as: "tenantAdmin", act: selectRows },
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
  { name: "bulk-status", path: "/admin/users", act: (page) => openBulk(page, 0) },
  { name: "bulk-tenant", path: "/admin/users", act: (page) => openBulk(page, 1) },
  {
    name: "bulk-results",
    path: "/admin/users",
    as: "tenantAdmin",
    async act(page): Promise<void> {
      // One of them is the admin, who cannot change their own status.
      await openBulk(page, 0);
      await page.locator("[name=new-status]").nth(2).check();
      await confirmDialog(page);
      await page.waitForSelector(".bulk-results li");
    },
  },
  { name: "tenants", path: "/admin/tenants" },
  {
    name: "tenants-tree",
    path: "/admin/tenants?view=tree",
    async act(page): Promise<void> {
      await page.locator("tbody [aria-expanded=false]").first().click();
      await page.waitForSelector(".tree-indent + .tree-indent");
    },
  },
];
