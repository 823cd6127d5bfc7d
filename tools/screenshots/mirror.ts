import { DEFAULT_TUNING } from "@/lib/mirror/index/tuning.ts";
import { Poller } from "@/lib/mirror/sync/poller.ts";
import { KratosDatabase } from "@/lib/ory/kratos_database.ts";
import type { Demo } from "@/tools/demo/demo.ts";
import type { Scene } from "./scene.ts";
import { addUser, saveDepartment } from "./user.ts";

/** Syncs several times, changing Kratos directly in between. */
async function makeHistory({ kratos, roster }: Demo): Promise<void> {
  const people = kratos.identities().slice(100, 200);
  for (const changes of [4, 0, 9, 2, 0, 14, 6, 3]) {
    for (const [index, person] of people.splice(0, changes).entries()) {
      const { id, created_at } = person;
      if (index % 4 === 3) kratos.remove(id);
      else if (index % 4 === 2) kratos.put({ traits: { email: `${id}@demo.example` }, created_at });
      else kratos.put({ ...person, metadata_admin: { status: "on_leave" }, state: "inactive" });
    }
    await roster.services.mirror.syncer.run();
  }
}

/** Gives Kratos a second schema, whose name could be read in two ways. */
function addSchema({ kratos, roster }: Demo): Promise<unknown> {
  const text = { type: "string" };
  const marks = { credentials: { password: { identifier: true } } };
  const properties = {
    customerNo: { ...text, "ory.sh/kratos": marks },
    emails: { type: "array", items: { ...text, format: "email" } },
    first_name: text,
    last_name: text,
    display_name: text,
  };
  kratos.putSchema("customer", { properties: { traits: { type: "object", properties } } });
  return roster.services.mirror.syncer.run();
}

/** Polls the history's database, which has none of Kratos's tables. */
function pollWrongDatabase({ roster }: Demo): Promise<void> {
  const { mirror, origin, settings, telemetry } = roster.services;
  const parts = { store: mirror.store, control: mirror.control, origin, tuning: DEFAULT_TUNING };
  const poller = new Poller(parts, new KratosDatabase(settings.history!.url), telemetry);
  Object.assign(mirror, { poller });
  return poller.poll();
}

/** These scenes break the mirror and do not restore it, so they run last. */
export const MIRROR_SCENES: readonly Scene[] = [
  { name: "mirror", path: "/admin/mirror", arrange: makeHistory },
  {
    name: "schema-mapping",
    path: "/admin/mirror",
    arrange: addSchema,
    act: (page) => page.locator(".mapping-table").scrollIntoViewIfNeeded(),
  },
  { name: "schema-choice", path: "/admin/users/new?schemaId=customer" },
  { name: "mirror-tenant-admin", path: "/admin/mirror", as: "tenantAdmin" },
  { name: "mirror-polling-fails", path: "/admin/mirror", arrange: pollWrongDatabase },
  {
    name: "banner-stale",
    path: "/admin/users",
    arrange: ({ roster }) => roster.services.mirror.control.doubt("missed_write"),
  },
  {
    name: "export-warning",
    path: "/admin/users",
    async act(page): Promise<void> {
      await page.click("a[href*='/export']");
      await page.waitForSelector("dialog[open]");
    },
  },
  {
    name: "mirror-failed",
    path: "/admin/mirror",
    arrange({ kratos, roster }): Promise<unknown> {
      kratos.fault({ admin: 500 });
      return roster.services.mirror.syncer.run();
    },
  },
  {
    name: "users-unavailable",
    path: "/admin/users",
    arrange({ kratos, redis }): Promise<unknown> {
      kratos.fault({ admin: 500 });
      return redis.kill();
    },
  },
  {
    name: "edit-not-searchable",
    path: "/admin/users/:id/edit",
    user: addUser,
    act: (page) => saveDepartment(page).then(() => page.waitForSelector(".toasts .notice")),
  },
];
