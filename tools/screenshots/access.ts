import type { Page } from "playwright-core";
import type { Demo } from "@/tools/demo/demo.ts";
import type { Scene } from "./scene.ts";

/** A few more holders, among them one whom Kratos no longer has. */
function addHolders({ kratos, keto, tenants }: Demo): void {
  const [first, second, third] = kratos.identities().slice(20).map(({ id }) => id);
  keto.put(`Group:support#members@${first}`);
  keto.grantTenant(second!, tenants[2]!.id);
  keto.grantTenant(third!, tenants[1]!.id, "helpdesk");
  keto.grantTenant(crypto.randomUUID(), tenants[1]!.id, "viewer");
}

async function findHolder(page: Page): Promise<void> {
  await page.click(".page-header .button-primary");
  await page.fill("#grant-user", "홍길");
  await page.waitForSelector(".user-match");
}

export const ACCESS_SCENES: readonly Scene[] = [
  { name: "access", path: "/admin/access", arrange: addHolders },
  { name: "access-tenant-admin", path: "/admin/access", as: "tenantAdmin" },
  { name: "access-of-user", path: "/admin/access?userId=:id" },
  { name: "access-find-user", path: "/admin/access", act: findHolder },
  {
    name: "access-give",
    path: "/admin/access?userId=:id",
    async act(page): Promise<void> {
      await page.click(".page-header .button-primary");
      await page.click("dialog[open] .picker .button");
      await page.click("[role=option] >> nth=1");
    },
  },
  {
    name: "access-remove",
    path: "/admin/access",
    act: (page) => page.click(".grant-table .button"),
  },
  { name: "access-as-viewer", path: "/admin/users", as: "viewer" },
  {
    name: "access-as-helpdesk",
    path: "/admin/users",
    as: "helpdesk",
    async act(page): Promise<void> {
      await page.click("tbody .col-select input");
      await page.waitForSelector(".bulk-bar");
    },
  },
  { name: "access-none", path: "/admin/users", as: "member" },
];
