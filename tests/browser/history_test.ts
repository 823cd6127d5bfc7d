import { expect } from "@std/expect";
import { it } from "@std/testing/bdd";
import { startWorld } from "@/tests/support/world.ts";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { startPostgres } from "@/tools/provision/postgres.ts";
import { expectAccessible, ready, visit } from "./visit.ts";

it("history is filtered in the browser's time zone, and a user's card loads older records", async () => {
  await using stack = new AsyncDisposableStack();
  const database = stack.adopt(await startPostgres(), (server) => server.stop());
  await using world = await startWorld({ env: { AUDIT_DATABASE_URL: database.url } });
  await using browser = await launchBrowser();
  const { id } = world.addUser({ email: "told@c.example", name: "<b>김하나</b>" });
  const act = { actor: world.admin.id, action: "user.update", target: id, fields: ["status"] };
  for (let hour = 12; hour < 19; hour++) {
    const record = { ...act, outcome: "success" as const, detail: { status: "suspended" } };
    world.services.history!.add(record, new Date(`2026-03-01T${hour}:00:00Z`));
  }
  for (
    const [action, detail] of [["user.remove_second_factor", { credentialType: "totp" }], [
      "user.recovery_code",
      { expiresInSeconds: 5400 },
    ]] as const
  ) {
    const record = { ...act, action, detail, fields: [], outcome: "success" as const };
    world.services.history!.add(record, new Date("2026-02-01T00:00:00Z"));
  }

  await using page = await visit(browser, world, "/admin/audit", { timezoneId: "Asia/Seoul" });
  const rows = page.locator("[data-record-id]");
  await page.getByLabel("From").fill("2026-03-02T01:00");
  await page.getByRole("button", { name: "Filter" }).click();
  await page.waitForURL(/from=2026-03-01T16/);
  await ready(page);
  expect(await rows.count()).toBe(3);
  await rows.last().getByText("Mar 2, 2026, 01:00 GMT+9").waitFor();
  expect(await page.getByLabel("From").inputValue()).toBe("2026-03-02T01:00");
  await expectAccessible(page);

  await page.getByRole("link", { name: "<b>김하나</b>" }).first().click();
  await page.getByRole("button", { name: "Show older" }).click();
  await rows.nth(6).waitFor();
  expect(await rows.first().innerText()).toMatch(/Status: Suspended\s+Root Admin/);
  await rows.getByText("Authenticator app").waitFor();
  await rows.getByText("Valid for 90 minutes").waitFor();
});
