import postgres from "postgres";
import type { Demo } from "@/tools/demo/demo.ts";
import type { Scene } from "./scene.ts";

async function alter({ roster }: Demo, change: string): Promise<void> {
  const sql = postgres(roster.services.settings.history!.url, { max: 1 });
  await sql.unsafe(`alter table roster_history ${change}`).finally(() => sql.end());
}

async function refuseWrites(demo: Demo): Promise<void> {
  await alter(demo, "add constraint refuse check (false) not valid");
  const act = { actor: "cli", action: "mirror.sync", target: null, fields: [] };
  demo.roster.services.audit.record({ ...act, outcome: "success" });
}

export const HISTORY_SCENES: readonly Scene[] = [
  { name: "audit", path: "/admin/audit" },
  { name: "audit-tenant-admin", path: "/admin/audit?outcome=denied", as: "tenantAdmin" },
  { name: "audit-grants", path: "/admin/audit?action=grant.add" },
  { name: "audit-no-match", path: "/admin/audit?actor=cli&to=2020-01-01T00:00:00Z" },
  {
    name: "audit-user-card",
    path: "/admin/audit?actor=cli&action=user.update",
    async act(page): Promise<void> {
      await page.click(".audit-target a");
      await page.locator("[data-history] [data-record-id]").last().scrollIntoViewIfNeeded();
    },
  },
  { name: "audit-incomplete", path: "/admin/audit", arrange: refuseWrites },
  {
    name: "audit-down",
    path: "/admin/audit",
    arrange: (demo) => alter(demo, "rename time to gone"),
  },
  {
    name: "audit-recovered",
    path: "/admin/audit?actor=cli",
    async arrange(demo): Promise<void> {
      await alter(demo, "rename gone to time");
      await alter(demo, "drop constraint refuse");
      await demo.roster.services.history!.flush();
    },
  },
  {
    name: "audit-off",
    path: "/admin/audit",
    arrange: ({ roster }) => roster.services.history = null,
  },
  {
    name: "audit-off-user-card",
    path: "/admin/users/:id",
    act: (page) =>
      page.locator(".card .notice", { hasText: "AUDIT_DATABASE_URL" }).scrollIntoViewIfNeeded(),
  },
];
