import type { Demo } from "@/tools/demo/demo.ts";
import { confirmDialog, type Scene } from "./scene.ts";
import { addUser, saveDepartment } from "./user.ts";

const PAGE = "/admin/users/:id";

/** A user of two tenants, with a stored status that is wrong and a trait that the schema lacks. */
function addOutdatedUser(demo: Demo): string {
  const [primary, other] = demo.tenants.slice(1).map(({ id }) => ({ tenant_id: id }));
  const user = demo.kratos.get(addUser(demo))!;
  return demo.kratos.put({
    ...user,
    traits: { ...user.traits as object, postal_code: "04524" },
    metadata_public: { ...primary, appointments: [other] },
    metadata_admin: { status: "suspended" },
  }).id;
}

export const NOTICE_SCENES: readonly Scene[] = [
  { name: "notice-status-mismatch", path: PAGE, user: addOutdatedUser },
  {
    name: "notice-remove-and-suspend",
    path: PAGE,
    user: addOutdatedUser,
    async act(page): Promise<void> {
      await page.getByRole("button", { name: /Change status|상태 변경/ }).click();
      await page.locator("[name=new-status]").nth(1).check();
      await confirmDialog(page);
      await page.waitForSelector("dialog[open] .tone-danger code");
    },
  },
  {
    name: "notice-remove-and-save",
    path: `${PAGE}/edit`,
    user: addOutdatedUser,
    async act(page): Promise<void> {
      await saveDepartment(page);
      await page.waitForSelector(".form-outcome .notice");
    },
  },
];
