import type { Page } from "playwright-core";
import type { Identity } from "@/lib/ory/identity.ts";
import type { Demo } from "@/tools/demo/demo.ts";
import { confirmDialog, type Scene } from "./scene.ts";

const PAGE = "/admin/users/:id";
const FORM = `${PAGE}/edit`;

let added = 0;

/** A new user in the tenant admin's tenant, whom a scene is free to change. */
export function addUser({ kratos, tenants }: Demo, more: Partial<Identity> = {}): string {
  return kratos.put({
    traits: { email: `sora.kang${++added}@gaon.example`, name: "강소라", phone: "010-5555-0142" },
    metadata_public: { tenant_id: tenants[1]!.id, department: "재무팀" },
    ...more,
  }).id;
}

export async function saveDepartment(page: Page): Promise<void> {
  await page.fill("[id$=department]", "인사팀");
  await page.click(".form-actions [type=submit]");
}

/** Waits for the parts of the user page that load by themselves. */
export function loaded(page: Page): Promise<unknown> {
  return page.waitForSelector(".user-page:not(:has([aria-busy=true]))");
}

const openDeletion = (page: Page): Promise<void> => page.click(".delete-card > button");

export const USER_SCENES: readonly Scene[] = [
  { name: "user", path: PAGE, act: loaded },
  {
    name: "user-view-only",
    path: PAGE,
    as: "tenantAdmin",
    user(demo): string {
      const [group, company] = demo.tenants.map(({ id }) => ({ tenant_id: id }));
      return addUser(demo, { metadata_public: { ...group, appointments: [company] } });
    },
  },
  {
    name: "user-archived",
    path: PAGE,
    user: addUser,
    async act(page): Promise<void> {
      await page.locator(".page-header button").first().click();
      await page.locator("[name=new-status]").last().check();
      await confirmDialog(page);
      await page.waitForSelector(".toasts .notice");
    },
  },
  {
    name: "user-recovery-code",
    path: PAGE,
    async act(page): Promise<void> {
      await page.getByRole("button", { name: /Recovery code|복구 코드/ }).click();
      await page.waitForSelector(".recovery-code");
    },
  },
  { name: "user-delete", path: PAGE, act: openDeletion },
  {
    name: "user-deleted",
    path: PAGE,
    user: addUser,
    async act(page, { demo, id }): Promise<void> {
      const { email } = demo.kratos.get(id)!.traits as { email: string };
      await openDeletion(page);
      await page.fill("#delete-confirmation", email);
      await confirmDialog(page);
      await page.waitForSelector(".user-page", { state: "detached" });
    },
  },
  { name: "user-new", path: "/admin/users/new" },
  { name: "edit", path: FORM },
  {
    name: "edit-field-errors",
    path: FORM,
    async act(page): Promise<void> {
      await page.fill("#field-email", "");
      await page.fill("#field-phone", "call me");
      await page.keyboard.press("Enter");
      await page.waitForSelector("#field-phone[aria-invalid]");
    },
  },
  {
    name: "edit-conflict",
    path: FORM,
    user: addUser,
    async act(page, { demo: { kratos }, id }): Promise<void> {
      const user = kratos.get(id)!;
      kratos.put({ ...user, traits: { ...user.traits as object, phone: "010-5555-0199" } });
      await saveDepartment(page);
      await page.waitForSelector(".form-outcome .notice");
    },
  },
  {
    name: "edit-partly-saved",
    path: FORM,
    user: addUser,
    arrange: ({ keto }) => keto.fault({ write: 500 }),
    async act(page): Promise<void> {
      await page.getByRole("button", { name: /Join a tenant|테넌트 가입/ }).click();
      await page.getByRole("listbox").getByRole("option").last().click();
      await saveDepartment(page);
      await page.waitForSelector(".form-outcome .notice");
    },
  },
];
